# These link the shared library, so they reach only what a user's program can.
library_tests = {
  'library-daemon': files('daemon.c'),
  'library-errors': files('errors.c'),
  'library-frames': files('frames.c'),
  'library-melting': files('melting.c'),
}
foreach name, sources : library_tests
  test(
    name, executable('test-' + name, sources, dependencies: [http_support, library]),
    suite: name == 'library-frames' ? ['unit', 'threads'] : 'unit',
    depends: trajd,
    timeout: 900,
  )
endforeach

plugin_user = executable(
  'plugin-user', 'plugin_user.c',
  include_directories: public_headers,
  dependencies: dependency('dl'),
)
test(
  'library-threads',
  executable(
    'test-library-threads', 'threads.c',
    c_args: [
      '-DPLUGIN_USER="@0@"'.format(plugin_user.full_path()),
      '-DLIBRARY="@0@"'.format(libtrajd.full_path()),
    ],
    dependencies: http_support,
  ),
  # LeakSanitizer crashes on its own guess at a loaded library's thread-local storage.
  env: {'ASAN_OPTIONS': 'intercept_tls_get_addr=0'},
  suite: 'unit',
  depends: [plugin_user, libtrajd, few_threads],
)
