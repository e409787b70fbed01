core_sources += files('parameter.c', 'parse.c', 'reading.c', 'spelling.c')
