foreach name : ['automatic', 'declared', 'multipart', 'settings']
  test(name, executable('test-' + name, name + '.c', dependencies: [server, support]), suite: 'unit')
endforeach
