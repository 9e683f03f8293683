figure_sources += files('names.c')
