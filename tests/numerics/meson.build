core_tests += [
  'numerics/arclength',
  'numerics/chebyshev',
  'numerics/matrix',
  'numerics/minima',
  'numerics/newton',
  'numerics/roots',
  'numerics/spectra',
]
