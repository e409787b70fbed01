core_sources += files('ends.c', 'run.c', 'run_archive.c', 'run_parts.c', 'saved.c', 'split.c')
