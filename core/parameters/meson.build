core_sources += files('lindemann.c', 'neighbours.c', 'offers.c', 'rdf.c')
