# Each is a folder here that defines `const struct analysis NAME_analysis`.
analyses = [
  'melting',
  'lindemann',
  'neighbours',
  'rdf',
  'structure',
  'msd',
]

rows = []
foreach name : analyses
  subdir(name)
  rows += 'ANALYSIS(@0@)'.format(name)
endforeach
configure_file(
  input: 'analysis_list.inc.in',
  output: 'analysis_list.inc',
  configuration: {'rows': '\n'.join(rows)},
)
core_sources += files('analyses.c')
