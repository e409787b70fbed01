core_sources += files('files.c', 'parameter.c', 'parse.c', 'reading.c', 'spelling.c')
