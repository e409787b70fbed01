# Debian's Selenium belongs to Debian's own Python, which need not be the first on the PATH.
browser_python = find_program('/usr/bin/python3', 'python3')
has_selenium = run_command(browser_python, '-c', 'import selenium', check: false).returncode() == 0
if not (has_selenium and find_program('chromedriver', required: false).found())
  warning('No browser tests: they need chromium, chromium-driver and python3-selenium')
  subdir_done()
endif

foreach name : ['access', 'composing', 'jobs', 'melting', 'particles', 'plots']
  test(
    'browser-' + name, browser_python,
    args: ['-B', files('test_' + name + '.py')],
    env: {'TRAJD_PROGRAM': trajd.full_path()},
    suite: 'browser',
    depends: trajd,
    timeout: 900,
  )
endforeach
