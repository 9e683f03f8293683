core_sources += files(
  'conserved.c',
  'equations.c',
  'equilibria.c',
  'factors.c',
  'linearisation.c',
  'pieces.c',
  'region.c',
  'sizes.c',
  'spectrum.c',
  'zeros.c',
)
