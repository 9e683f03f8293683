figure_tests += ['figure/axes', 'figure/export', 'figure/math/math', 'figure/picture', 'figure/things']
