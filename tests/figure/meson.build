figure_tests += ['figure/math/math']
