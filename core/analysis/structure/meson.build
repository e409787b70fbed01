core_sources += files(
  'cna.c',
  'cutoff.c',
  'order.c',
  'outputs.c',
  'parameters.c',
  'plan.c',
  'solid.c',
  'steinhardt.c',
  'structure.c',
  'surroundings.c',
  'values.c',
  'views.c',
)
