figure_tests += ['analysis/findings/findings']
