api_sources = []
subdir('analyses')

api_dependencies = [core, dependency('jansson')]
api = declare_dependency(
  link_with: static_library('trajd-api', api_sources, dependencies: api_dependencies),
  dependencies: api_dependencies,
)
