unit_tests += {
  'archive': files('archive.c'),
  'team': files('team.c'),
  'text': files('text.c'),
}
