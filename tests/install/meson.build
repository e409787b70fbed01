test(
  'install', test_python,
  args: files('test_install.py'),
  suite: 'install',
  priority: 10, # the longest test, so it starts first
  timeout: 1800,
)
