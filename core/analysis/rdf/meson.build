core_sources += files(
  'classes.c',
  'curves.c',
  'curves_report.c',
  'direct.c',
  'mesh.c',
  'outputs.c',
  'parameters.c',
  'peak.c',
  'plan.c',
  'rdf.c',
  'setup.c',
  'transform.c',
  'views.c',
)
core_dependencies += dependency('fftw3')
