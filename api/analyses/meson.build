api_sources += files('analyses.c', 'lindemann.c', 'neighbours.c', 'rdf.c')
