reading = files('memory_source.c', 'reading.c')
unit_tests += {
  'binary-formats': files('binary_formats.c') + reading,
  'isolate': files('isolate.c'),
  'numbers': files('numbers.c') + reading,
  'reader': files('reader.c') + reading,
  'samples': files('samples.c') + reading,
  'text-formats': files('text_formats.c') + reading,
  'times': files('times.c') + reading,
  'untidy': files('untidy.c') + reading,
}
