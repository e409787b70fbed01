core_sources += files(
  'decoder.c',
  'describe.c',
  'frame.c',
  'reader.c',
  'scalars.c',
  'scanner.c',
  'selection.c',
  'topology.c',
  'types.c',
)
