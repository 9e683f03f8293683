core_tests += ['analysis/sweep/grid', 'analysis/sweep/regimes']
