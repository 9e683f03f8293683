figure_tests += ['figure/export', 'figure/math/math', 'figure/picture']
