sketch = files('sketch.c')
movie = files('movie.c') + specimens
unit_tests += {
  'melting-atoms': files('atoms.c') + movie,
  'melting-detector': files('detector.c') + sketch,
  'melting-measuring': files('measuring.c', '../structure/reference.c') + movie,
  'melting-smoothing': files('smoothing.c'),
  'melting-steepest': files('steepest.c') + sketch,
  'melting-temperatures': files('temperatures.c') + movie,
  'melting-thresholds': files('thresholds.c') + sketch,
}
