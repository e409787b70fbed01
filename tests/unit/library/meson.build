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
    suite: 'unit',
    depends: trajd,
    timeout: 900,
  )
endforeach
