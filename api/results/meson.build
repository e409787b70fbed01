api_sources += files('array.c', 'json.c', 'result.c')
