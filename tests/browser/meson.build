has_selenium = run_command(test_python, '-c', 'import selenium', check: false).returncode() == 0
if not (has_selenium and find_program('chromedriver', required: false).found())
  test('browser needs Chromium, chromedriver and Selenium', skip, suite: 'browser')
  subdir_done()
endif

foreach name : ['access', 'composing', 'jobs', 'melting', 'particles', 'plots']
  test(
    'browser-' + name, test_python,
    args: ['-B', files('test_' + name + '.py')],
    env: {'TRAJD_PROGRAM': trajd.full_path()},
    suite: 'browser',
    depends: trajd,
    timeout: 900,
  )
endforeach
