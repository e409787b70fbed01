core_sources += files(
  'cost.c',
  'grid.c',
  'grid_fill.c',
  'grid_sort.c',
  'kinds.c',
  'pair_list.c',
  'partners.c',
  'schedule.c',
  'space.c',
  'sweep.c',
  'wave.c',
)
