core_sources += files('cell.c', 'lattice.c')
