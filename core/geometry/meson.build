core_sources += files('cell.c', 'flip.c', 'jumps.c', 'lattice.c', 'unwrap.c')
