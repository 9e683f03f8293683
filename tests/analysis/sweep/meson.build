core_tests += ['analysis/sweep/grid']
