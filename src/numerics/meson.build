core_sources += files(
  'log.c',
  'matrix.c',
  'roots.c',
)
