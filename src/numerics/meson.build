core_sources += files(
  'arclength-steps.c',
  'arclength.c',
  'chebyshev.c',
  'log.c',
  'matrix.c',
  'minima.c',
  'newton.c',
  'roots.c',
  'spectra.c',
)
