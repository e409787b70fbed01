core_sources += files('kernels.c')
scalar_sources += files('scalar.c')
avx2_sources += files('avx2.c')
avx512_sources += files('avx512.c')
