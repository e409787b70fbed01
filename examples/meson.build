executable('in-memory', 'in_memory.c', dependencies: [library, cc.find_library('m')])
install_data('in_memory.c', install_dir: get_option('datadir') / 'trajd' / 'examples')
