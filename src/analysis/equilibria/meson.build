core_sources += files(
  'conserved.c',
  'delay-roots.c',
  'equations.c',
  'equilibria.c',
  'factors.c',
  'linearisation.c',
  'parts.c',
  'pieces.c',
  'region.c',
  'sizes.c',
  'spectrum.c',
  'zeros.c',
)
