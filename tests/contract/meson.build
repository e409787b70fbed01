routes = executable('routes', 'routes.c', dependencies: server)
# The test compiles this itself, as a user would. Listing it here gives clang-tidy its flags.
static_library('user-program', 'release/user_program.c')

foreach name : ['docs', 'openapi', 'release', 'stored']
  test(
    name, test_python,
    args: files('test_@0@.py'.format(name)),
    env: {'TRAJD_BUILD': meson.project_build_root()},
    suite: 'contract',
    depends: [routes, trajd, trajctl, libtrajd] + (mpi.found() ? [trajd_mpi] : []),
    timeout: 300,
  )
endforeach
