man_folder = get_option('mandir') / 'man1'
manuals = meson.project_source_root() / 'docs' / 'man'

if meson.can_run_host_binaries()
  custom_target(
    'manual',
    input: ['make_manual.py', manuals / 'trajd.1.in'],
    output: 'trajd.1',
    command: [find_program('python3'), '@INPUT@', trajd],
    capture: true,
    install: true,
    install_dir: man_folder,
  )
endif

foreach program : ['trajctl'] + (mpi.found() ? ['trajd-mpi'] : [])
  if import('fs').exists(manuals / program + '.1')
    install_man(manuals / program + '.1')
  endif
endforeach

configure_file(
  input: 'trajd.service.in',
  output: 'trajd.service',
  configuration: {'bindir': get_option('prefix') / get_option('bindir')},
  # Not libdir: systemd looks in lib/ on every architecture.
  install_dir: 'lib' / 'systemd' / 'system',
)

install_subdir('../sample', install_dir: get_option('datadir') / 'trajd')
install_data('../LICENSE', install_dir: get_option('datadir') / 'doc' / 'trajd')
