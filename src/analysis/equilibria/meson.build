core_sources += files(
  'equations.c',
  'equilibria.c',
  'factors.c',
  'linearisation.c',
  'pieces.c',
  'spectrum.c',
  'zeros.c',
)
