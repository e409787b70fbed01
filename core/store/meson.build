core_sources += files('archive.c', 'spool.c')
