core_sources += files(
  'cna.c',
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
