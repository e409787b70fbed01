core_sources = []
core_dependencies = [
  cc.find_library('m'),
  dependency('openmp'),
  dependency('threads'),
  dependency('zlib'),
]

subdir('base')
subdir('io')
subdir('geometry')
subdir('formats')
subdir('trajectory')
subdir('thermo')
subdir('parameters')
subdir('store')
subdir('kernels')
subdir('neighbours')
subdir('radial')
subdir('driver')
subdir('analysis')

core_library = static_library(
  'trajd-core', core_sources,
  include_directories: root,
  dependencies: core_dependencies,
  link_whole: kernel_libraries,
  gnu_symbol_visibility: 'hidden',
)
core = declare_dependency(
  link_with: core_library,
  include_directories: root,
  dependencies: core_dependencies,
)

subdir('library')
