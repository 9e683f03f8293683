core_tests += [
  'analysis/plane/equilibria',
  'analysis/plane/portrait',
  'analysis/plane/random',
  'analysis/plane/successor',
]
