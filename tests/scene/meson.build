figure_tests += ['scene/scene']
