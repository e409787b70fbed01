core_sources += files(
  'counts.c',
  'listing.c',
  'nearest.c',
  'neighbours.c',
  'outputs.c',
  'parameters.c',
  'plan.c',
  'result.c',
  'views.c',
)
