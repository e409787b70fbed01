# The shell loads it too, so it cannot depend on a sanitizer's library.
few_threads = shared_module(
  'few-threads', 'support/few_threads.c',
  dependencies: dependency('dl'),
  override_options: 'b_sanitize=none',
)
other_port = shared_module('other-port', 'support/other_port.c', override_options: 'b_sanitize=none')
frail_netcdf = shared_module(
  'frail-netcdf', 'support/frail_netcdf.c',
  dependencies: dependency('dl'),
  override_options: 'b_sanitize=none',
)
http_arguments = [
  '-DOTHER_PORT_MODULE="@0@"'.format(other_port.full_path()),
  '-DFRAIL_NETCDF_MODULE="@0@"'.format(frail_netcdf.full_path()),
  '-DTRAJD_PROGRAM="@0@"'.format(trajd.full_path()),
  '-DTRAJD_THREADS_FLAG="--threads=@0@"'.format(get_option('b_sanitize') == 'thread' ? 4 : 2),
  '-DFEW_THREADS_MODULE="@0@"'.format(few_threads.full_path()),
  '-DTRAJCTL_PROGRAM="@0@"'.format(trajctl.full_path()),
]
http_support = declare_dependency(
  link_with: static_library(
    'http-support',
    files(
      'support/call.c', 'support/crystal.c', 'support/daemon.c', 'support/exported.c',
      'support/nginx.c', 'support/threads.c', 'support/trajctl.c', 'support/wire.c',
    ),
    c_args: http_arguments,
    dependencies: [support, dependency('libcurl')],
  ),
  compile_args: http_arguments,
  dependencies: [support, dependency('libcurl')],
)

small_disk = shared_module('small-disk', 'support/small_disk.c', override_options: ['b_sanitize=none'])
test(
  'http-disk',
  executable(
    'test-disk',
    'disk.c',
    c_args: '-DSMALL_DISK_LIBRARY="@0@"'.format(small_disk.full_path()),
    dependencies: http_support,
  ),
  suite: ['http', 'threads'],
  depends: [trajd, small_disk],
  timeout: 900,
)

# Each program, and whether it is also in the suite that runs under ThreadSanitizer.
http_tests = {
  'connections': true,
  'downloads': false,
  'resumable': true,
  'secrets': false,
  'formats': false,
  'guards': false,
  'jobs': true,
  'live': true,
  'outbound': true,
  'threads': true,
  'parameters': false,
  'queue': true,
  'recovery': true,
  'requests': false,
  'rdf_warnings': false,
  'structure': false,
  'melting': false,
  'side_files': false,
  'untidy_runs': false,
  'client': false,
  'local': false,
  'exports': false,
  'melting_exports': false,
  'melting_formats': false,
}
foreach name, threads : http_tests
  test(
    'http-' + name,
    executable('test-' + name, name + '.c', name == 'melting' ? movie : [], dependencies: http_support),
    suite: threads ? ['http', 'threads'] : 'http',
    depends: [trajd, trajctl, few_threads, frail_netcdf, other_port],
    timeout: 900,
  )
endforeach
