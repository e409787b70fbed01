core_sources += files(
  'cost.c',
  'grid.c',
  'grid_sort.c',
  'pair_list.c',
  'schedule.c',
  'space.c',
  'sweep.c',
)
