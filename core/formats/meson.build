core_sources += files(
  'format.c',
  'binary/arrays.c',
  'binary/dcd.c',
  'binary/gromacs.c',
  'binary/xtc.c',
  'binary/xtc_packing.c',
  'text/atom_lines.c',
  'text/lammps_dump.c',
  'text/xyz.c',
)
