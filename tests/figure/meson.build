figure_tests += ['figure/axes', 'figure/export', 'figure/layout',
  'figure/math/math', 'figure/picture', 'figure/things']
