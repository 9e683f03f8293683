core_sources += files('epochs.c', 'gauge.c', 'judge.c', 'laps.c', 'rest.c', 'shelf.c', 'sweep.c')
