# This folder of the build is the package, ready to import. Only pip installs it.
installs = get_option('wheel')
package_folder = ''
if installs
  package_folder = import('python').find_installation(pure: false).get_install_dir() / 'trajd'
endif

# The package has its own copy of libtrajd, joined with the daemon's requests and result writers.
bridge = shared_module(
  'trajd-python', bridge_sources, library_sources,
  include_directories: public_headers,
  dependencies: api,
  link_args: ['-Wl,--version-script=' + bridge_exports],
  link_depends: bridge_exports,
  install: installs,
  install_dir: package_folder,
)

python_package = [bridge]
foreach name : [
  '__init__.py', '_analysis.py', '_client.py', '_declarations.py', '_error.py', '_frames.py',
  '_http.py', '_job.py', '_local.py', '_native.py', '_options.py', '_progress.py', '_result.py',
  '_sources.py', '_upload.py', '_values.py', 'py.typed',
]
  python_package += import('fs').copyfile(name, install: installs, install_dir: package_folder)
endforeach

# Python cannot load a library that was built for a sanitizer or for another machine.
if get_option('b_sanitize') == 'none' and meson.can_run_host_binaries()
  python_package += custom_target(
    'python-stub',
    input: [stub_maker, '_declarations.py', bridge],
    output: '__init__.pyi',
    command: [find_program('python3'), '@INPUT@'],
    capture: true,
    build_by_default: true,
    install: installs,
    install_dir: package_folder,
  )
endif
