core_sources += files('../lengths.c', 'header.c', 'units.c')
