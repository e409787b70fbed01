api_sources += files('job.c', 'limits.c')
