tables = executable('tables', 'tables.c', dependencies: server)

# Debian's own Python is the one that has jsonschema and ASE.
foreach name : ['docs', 'openapi', 'stored']
  test(
    name, find_program('/usr/bin/python3', 'python3'),
    args: files('test_@0@.py'.format(name)),
    env: {'TRAJD_BUILD': meson.project_build_root()},
    suite: 'contract',
    depends: [tables, trajd],
    timeout: 300,
  )
endforeach
