foreach topic : ['accuracy', 'boundaries', 'local', 'melting', 'parts']
  unit_tests += {'lindemann-' + topic: files(topic + '.c', 'movie.c', 'reference.c')}
endforeach
