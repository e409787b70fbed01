check = dependency('check', required: get_option('tests'))
if not check.found()
  subdir_done()
endif

# The Python that has ASE and the tests' other modules need not be the first on the PATH.
test_python = find_program(get_option('test_python'), 'python3')
# It takes the place of tests whose tools are missing, so that the report shows them as skipped.
skip = find_program('support/skip')

test_arguments = [
  '-DSOURCE_ROOT="@0@"'.format(meson.project_source_root()),
  '-DTEST_PYTHON="@0@"'.format(test_python.full_path()),
]
support = declare_dependency(
  link_with: static_library(
    'test-support', files('support/analyse.c', 'support/json.c', 'support/suite.c'),
    c_args: test_arguments,
    dependencies: [api, check],
  ),
  compile_args: test_arguments,
  dependencies: [api, check],
)

# The name of each test program, and its sources.
unit_tests = {}
subdir('unit/base')
subdir('unit/driver')
subdir('unit/formats')
subdir('unit/lindemann')
subdir('unit/pairs')
subdir('unit/thermo')
subdir('unit/structure')
subdir('unit/melting')
subdir('unit/msd')
# These also run under ThreadSanitizer, for the parallel loops that the daemon's tests do not reach.
threaded_tests = ['lindemann-local', 'msd-definition', 'pair-list', 'rdf', 'reader', 'team', 'voronoi']
foreach name, sources : unit_tests
  test(
    name, executable('test-' + name, sources, dependencies: support),
    suite: name in threaded_tests ? ['unit', 'threads'] : 'unit',
    timeout: 900,
  )
endforeach

subdir('unit/server')
subdir('http')
subdir('browser')
subdir('cluster')
subdir('contract')
subdir('python')
subdir('install')
subdir('unit/library')
subdir('fuzz')

foreach topic : ['formats', 'lindemann', 'pairs']
  if import('fs').exists('bench' / topic / 'meson.build')
    subdir('bench' / topic)
  endif
endforeach
