core_tests += [
  'analysis/plane/portrait',
  'analysis/plane/random',
  'analysis/plane/successor',
]
