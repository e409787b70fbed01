unit_tests += {
  'msd-definition': files('definition.c', '../lindemann/movie.c'),
  'msd-diffusion': files('diffusion.c', '../lindemann/movie.c'),
}
