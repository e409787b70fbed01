public_headers = include_directories('../include')
exports = meson.current_source_dir() / 'libtrajd.map'

library_sources = files('analysis.c', 'memory_frame.c', 'one_file.c', 'options.c', 'result.c')
if get_option('wheel')
  subdir_done()
endif

libtrajd = shared_library(
  'trajd',
  library_sources,
  include_directories: public_headers,
  dependencies: core,
  # OpenMP's idle threads outlive each call, so dlclose must not unload the runtime under them.
  link_args: ['-Wl,--version-script=' + exports, '-Wl,-z,nodelete'],
  link_depends: exports,
  # Of the interface, not of the project. The first number changes only if old programs would break.
  version: '1.0.0',
  install: true,
)
library = declare_dependency(link_with: libtrajd, include_directories: public_headers)

install_headers('../include/trajd/trajd.h', subdir: 'trajd')
import('pkgconfig').generate(
  libtrajd,
  description: 'The Lindemann index, neighbours and the RDF of molecular-dynamics frames',
)
