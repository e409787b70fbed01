unit_tests += {
  'neighbours': files('neighbours.c', 'scenes.c'),
  'pair-list': files('pair_list.c', 'scenes.c'),
}
