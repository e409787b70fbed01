# Python cannot load a library that was built for a sanitizer.
if get_option('b_sanitize') != 'none'
  subdir_done()
endif

foreach name : ['calls', 'client', 'docs', 'frame_by_frame', 'package', 'process', 'sources']
  test(
    'python-' + name, test_python,
    args: files('test_@0@.py'.format(name)),
    env: {
      'TRAJD_BUILD': meson.project_build_root(),
      'PYTHONPATH': meson.project_build_root() / 'api' / 'python',
    },
    suite: 'python',
    depends: [trajd, python_package],
    priority: name == 'package' ? 9 : 0,
    timeout: 900,
  )
endforeach
