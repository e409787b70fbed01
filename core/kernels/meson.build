core_sources += files('instructions.c')

# Each instruction set is its own library, so that its flags reach no other code.
scalar_sources = []
avx2_sources = []
avx512_sources = []
subdir('lags')
subdir('lindemann')
subdir('pairs')
subdir('unwrap')

kernel_sets = [['scalar', scalar_sources, []]]
if host_machine.cpu_family() == 'x86_64'
  avx2_flags = ['-mavx2', '-mfma', '-mbmi2', '-mpopcnt']
  avx512_flags = ['-mavx512f', '-mavx512dq', '-mavx512bw', '-mavx512vl', '-mprefer-vector-width=512']
  kernel_sets += [['avx2', avx2_sources, avx2_flags]]
  kernel_sets += [['avx512', avx512_sources, avx2_flags + avx512_flags]]
endif

kernel_libraries = []
foreach set : kernel_sets
  if set[1].length() > 0
    kernel_libraries += static_library(
      'kernels-' + set[0], set[1],
      c_args: set[2] + ['-ffp-contract=fast', '-fopenmp-simd'],
      include_directories: root,
      gnu_symbol_visibility: 'hidden',
    )
  endif
endforeach
