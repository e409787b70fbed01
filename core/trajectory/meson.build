core_sources += files('frame.c', 'reader.c', 'scanner.c', 'selection.c', 'types.c')
