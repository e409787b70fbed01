has_selenium = run_command(test_python, '-c', 'import selenium', check: false).returncode() == 0
if not (has_selenium and find_program('chromedriver', required: false).found())
  warning('No browser tests: they need chromium, chromium-driver and python3-selenium')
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
