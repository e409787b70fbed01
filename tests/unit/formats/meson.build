reading = files('memory_source.c', 'reading.c')
streaming = files('streaming.c') + reading
unit_tests += {
  'ase-traj': files('ase_traj.c') + streaming,
  'binary-formats': files('binary_formats.c') + reading,
  'dialects': files('dialects.c') + reading,
  'dlpoly': files('dlpoly.c') + streaming,
  'false-cells': files('false_cells.c') + reading,
  'isolate': files('isolate.c'),
  'killed': files('killed.c') + reading,
  'lammps-binary': files('lammps_binary.c') + streaming,
  'numbers': files('numbers.c') + reading,
  'reader': files('reader.c') + reading,
  'samples': files('samples.c') + streaming,
  'text-formats': files('text_formats.c') + reading,
  'times': files('times.c') + reading,
  'unread': files('unread.c') + streaming,
  'untidy': files('untidy.c') + reading,
  'vasp': files('vasp.c') + streaming,
}
