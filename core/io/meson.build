core_sources += files('input.c', 'number.c', 'stream.c')
