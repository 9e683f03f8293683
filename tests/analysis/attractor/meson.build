core_tests += ['analysis/attractor/regimes']
