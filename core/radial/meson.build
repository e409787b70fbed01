core_sources += files('profile.c', 'shell_sums.c')
