api_sources += files(
  'files.c', 'latin1.c', 'live.c', 'pattern.c', 'rank_files.c', 'roots.c', 'secret_files.c',
  'side_files.c',
)
