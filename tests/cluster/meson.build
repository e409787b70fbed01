if not mpi.found()
  test('cluster needs an MPI', skip, suite: 'cluster')
  subdir_done()
endif

foreach name : ['splits', 'alone', 'launched', 'faulty']
  test(
    'cluster-' + name,
    executable('test-' + name, name + '.c', 'held.c', 'ranks.c', dependencies: http_support),
    suite: 'cluster',
    depends: [trajd, trajd_mpi, few_threads],
    timeout: 900,
  )
endforeach
