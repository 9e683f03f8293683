core_sources += files(
  'cycles.c',
  'finder.c',
  'fixed-points.c',
  'orbits.c',
  'repellers.c',
  'solution-set.c',
  'starts.c',
  'successor-zeros.c',
)
