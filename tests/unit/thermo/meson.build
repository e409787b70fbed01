matching = files('../formats/memory_source.c', 'matching.c')
unit_tests += {
  'thermo-lammps': files('lammps.c') + matching,
  'thermo-match': files('match.c') + matching,
  'thermo-tables': files('tables.c') + matching,
}
