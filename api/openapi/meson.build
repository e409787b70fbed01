api_sources += files('declarations.c', 'document.c', 'result_schema.c')
