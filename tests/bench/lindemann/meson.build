executable(
  'baseline', 'baseline.c',
  c_args: ['-fno-tree-vectorize'],
  override_options: ['optimization=2'],
  dependencies: cc.find_library('m'),
)
