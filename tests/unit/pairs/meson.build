unit_tests += {
  'pair-list': files('pair_list.c', 'scenes.c'),
}
