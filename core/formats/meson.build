core_sources += files('atom_lines.c', 'dcd.c', 'format.c', 'lammps_dump.c', 'xyz.c')
