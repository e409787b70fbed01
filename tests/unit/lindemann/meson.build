foreach topic : ['accuracy', 'boundaries', 'local', 'parts', 'step_fit', 'windows']
  unit_tests += {'lindemann-' + topic: files(topic + '.c', 'movie.c', 'reference.c')}
endforeach
