project(
  'trajd', 'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>=1.0.0',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2'],
)

cc = meson.get_compiler('c')
if not cc.compiles('#include <features.h>\nchar enough[__GLIBC_MINOR__ >= 28 ? 1 : -1];', name: 'glibc 2.28')
  error('trajd needs Linux with glibc 2.28 or later.')
endif
if cc.get_id() == 'gcc' and cc.version().version_compare('<9')
  error('trajd needs gcc 9 or later, for its OpenMP.')
endif
add_project_arguments(
  '-D_GNU_SOURCE',
  '-DTRAJD_VERSION="@0@"'.format(meson.project_version()),
  # Nothing reads errno or the exception flags after arithmetic; without these sqrt stays scalar.
  '-fno-math-errno',
  '-fno-trapping-math',
  '-Wformat=2',
  '-Wshadow',
  '-Wstrict-prototypes',
  '-Wmissing-prototypes',
  '-Wconversion',
  '-Wvla',
  '-Wno-missing-field-initializers',
  cc.get_supported_arguments('-Wno-format-truncation'),
  language: 'c',
)
root = include_directories('.')

subdir('core')
subdir('api')
if get_option('wheel')
  subdir_done()
endif
subdir('server')
subdir('examples')
subdir('packaging')
subdir('tests')
