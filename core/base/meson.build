core_sources += files(
  'budget.c', 'fault.c', 'file.c', 'memory.c', 'pool.c', 'team.c', 'thread_limit.c', 'warnings.c',
)

# Each program lists this itself. A library must leave its user's environment alone.
binding = files('binding.c')
