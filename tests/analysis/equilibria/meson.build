core_tests += ['analysis/equilibria/equilibria']
