executable('in-memory', 'in_memory.c', dependencies: [library, cc.find_library('m')])
install_data(
  'cfg_to_dump.py', 'h5md_to_xyz.py', 'in_memory.c', 'melting.ipynb', 'yaml_to_dump.py',
  install_dir: get_option('datadir') / 'trajd' / 'examples',
)
