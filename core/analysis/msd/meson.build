core_sources += files(
  'fit.c',
  'history.c',
  'means.c',
  'msd.c',
  'outputs.c',
  'parameters.c',
  'result.c',
  'rotation.c',
  'spacing.c',
  'views.c',
)
