core_sources += files(
  'classes.c',
  'curves.c',
  'curves_report.c',
  'direct.c',
  'mesh.c',
  'parameters.c',
  'plan.c',
  'rdf.c',
  'setup.c',
  'transform.c',
)
core_dependencies += dependency('fftw3')
