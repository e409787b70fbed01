subdir('lindemann')
subdir('neighbours')
subdir('rdf')
