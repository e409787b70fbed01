trajctl = executable(
  'trajctl', binding,
  files(
    'analyse.c', 'bookmark.c', 'grid.c', 'help.c', 'jobs.c', 'link.c', 'local.c', 'main.c',
    'options.c', 'output.c', 'show.c', 'task.c', 'terminal.c', 'upload.c',
  ),
  dependencies: [api, libcurl],
  install: true,
)
