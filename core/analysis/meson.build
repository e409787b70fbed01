core_sources += files('run.c', 'run_archive.c', 'saved.c')

subdir('lindemann')
subdir('neighbours')
subdir('rdf')
