unit_tests += {
  'first-shell': files('first_shell.c', 'scenes.c', '../structure/specimens.c'),
  'neighbours': files('neighbours.c', 'scenes.c'),
  'pair-list': files('pair_list.c', 'scenes.c'),
  'radial-profile': files('radial_profile.c'),
  'rdf': files('rdf.c', 'scenes.c'),
  'voronoi': files('voronoi.c', 'scenes.c', '../structure/specimens.c'),
}
