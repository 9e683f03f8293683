core_sources += files('matrix.c', 'roots.c', )
