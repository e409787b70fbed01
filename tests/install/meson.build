test('run-script', test_python, args: files('test_run.py'), suite: 'install')
test(
  'install', test_python,
  args: files('test_install.py'),
  env: {'CHART_JS': chart_js},
  suite: 'install',
  priority: 10, # the longest test, so it starts first
  timeout: 1800,
)
