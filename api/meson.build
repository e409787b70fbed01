api_sources = files(
  'machine.c', 'parameter.c', 'problem.c', 'radial_profile.c', 'request.c', 'scaled.c',
  'text.c', 'url_secrets.c',
)
subdir('local')
subdir('openapi')
subdir('results')
subdir('sources')

api_dependencies = [core, dependency('jansson', version: '>=2.14')]
api = declare_dependency(
  link_with: static_library('trajd-api', api_sources, dependencies: api_dependencies),
  dependencies: api_dependencies,
)

subdir('python')
if get_option('wheel')
  subdir_done()
endif

subdir('web')
asset_files = files('openapi.json') + web_files
assets = custom_target(
  'assets',
  input: asset_files,
  output: 'assets.c',
  command: [find_program('python3'), files('embed.py'), '@OUTPUT@', '@INPUT@'],
)

libcurl = dependency('libcurl', version: '>=7.76')
subdir('client')
