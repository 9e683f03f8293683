core_sources += files(
  'attractor.c',
  'chaos.c',
  'classification.c',
  'classifier.c',
  'derivatives.c',
  'equilibrium.c',
  'extinction.c',
  'match.c',
  'multiplier.c',
  'periodicity.c',
  'statistics.c',
)
