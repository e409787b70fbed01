foreach name : ['automatic', 'declarations', 'multipart', 'settings', 'writers']
  test(name, executable('test-' + name, name + '.c', dependencies: [server, support]), suite: 'unit')
endforeach
