core_tests += ['analysis/quantities/sensitivity']
