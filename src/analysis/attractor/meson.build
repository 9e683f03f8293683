core_sources += files(
  'chaos.c',
  'classifier.c',
  'equilibrium.c',
  'periodicity.c',
  'statistics.c',
)
