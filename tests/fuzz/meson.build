foreach target : ['reader', 'thermo']
  # The script run in this folder sets up such a build.
  if '-fsanitize=fuzzer-no-link' in get_option('c_args')
    executable(
      'fuzz-' + target, target + '.c', '../unit/formats/memory_source.c',
      dependencies: core,
      link_args: '-fsanitize=fuzzer',
    )
  else
    # Compiled all the same, so that it cannot fall behind and the linters find its flags.
    static_library('fuzz-' + target, target + '.c', dependencies: core)
  endif
endforeach
