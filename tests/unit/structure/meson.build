specimens = files('specimens.c', '../pairs/scenes.c')
unit_tests += {
  'structure-cutoff': files('cutoff.c') + specimens,
  'structure-definition': files('definition.c', 'reference.c') + specimens,
  'structure-published': files('published.c') + specimens,
  'structure-series': files('series.c', 'reference.c') + specimens,
}
