core_sources += files('budget.c', 'fault.c', 'file.c', 'memory.c', 'team.c', 'warnings.c')
