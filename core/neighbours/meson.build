core_sources += files(
  'cost.c',
  'first_shell.c',
  'grid.c',
  'grid_fill.c',
  'grid_sort.c',
  'neighbour_list.c',
  'pair_list.c',
  'schedule.c',
  'search.c',
  'space.c',
)
