core_sources += files(
  'counts.c',
  'cutoffs.c',
  'faces.c',
  'listing.c',
  'nearest.c',
  'neighbours.c',
  'outputs.c',
  'parameters.c',
  'plan.c',
  'result.c',
  'views.c',
)
