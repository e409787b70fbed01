core_sources += files('cell.c', 'jumps.c', 'lattice.c', 'unwrap.c')
