core_sources += files(
  'decoder.c',
  'describe.c',
  'frame.c',
  'reader.c',
  'scanner.c',
  'selection.c',
  'topology.c',
  'types.c',
)
