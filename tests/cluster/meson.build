if not mpi.found()
  subdir_done()
endif

foreach name : ['splits', 'alone', 'launched']
  test(
    'cluster-' + name,
    executable('test-' + name, name + '.c', 'ranks.c', dependencies: http_support),
    suite: 'cluster',
    depends: [trajd, trajd_mpi],
    timeout: 900,
  )
endforeach
