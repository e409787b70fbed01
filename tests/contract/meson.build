tables = executable('tables', 'tables.c', dependencies: server)

# Debian's own Python is the one that has jsonschema.
test(
  'openapi', find_program('/usr/bin/python3', 'python3'),
  args: files('test_openapi.py'),
  env: {'TRAJD_BUILD': meson.project_build_root()},
  suite: 'contract',
  depends: [tables, trajd],
  timeout: 300,
)
