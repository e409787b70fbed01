api_sources += files('analyses.c', 'lindemann.c', 'neighbours.c', 'radial_profile.c', 'rdf.c')
