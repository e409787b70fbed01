python_environment = {
  'TRAJD_BUILD': meson.project_build_root(),
  'PYTHONPATH': meson.project_build_root() / 'api' / 'python',
}
python_tests = ['calls', 'frame_by_frame', 'sources']
if get_option('b_sanitize') == 'none'
  python_tests += ['client', 'docs', 'package', 'process']
elif get_option('b_sanitize').startswith('address') and cc.get_id() == 'gcc'
  # Python was not built for the sanitizer, and does not free everything when it ends.
  runtime = run_command(cc.cmd_array(), '-print-file-name=libasan.so', check: true).stdout().strip()
  python_environment += {'LD_PRELOAD': runtime, 'ASAN_OPTIONS': 'detect_leaks=0'}
else
  subdir_done()
endif

foreach name : python_tests
  test(
    'python-' + name, test_python,
    args: files('test_@0@.py'.format(name)),
    env: python_environment,
    suite: 'python',
    depends: [trajd, python_package],
    priority: name == 'package' ? 9 : 0,
    timeout: 900,
  )
endforeach
