core_sources += files(
  'by_count.c', 'by_key.c', 'columns.c', 'lammps_commands.c', 'lammps_log.c', 'legs.c', 'match.c',
  'oszicar.c', 'read.c', 'rows.c', 'sample.c', 'table.c',
)
