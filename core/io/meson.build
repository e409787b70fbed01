core_sources += files(
  'codec.c',
  'decompress.c',
  'input.c',
  'isolate.c',
  'number.c',
  'rows.c',
  'stream.c',
  'transcode.c',
  'whole_file.c',
)
core_dependencies += [
  cc.find_library('bz2'), dependency('liblzma'), dependency('libzstd', version: '>=1.4'),
]
