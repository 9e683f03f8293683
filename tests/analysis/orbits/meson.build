core_tests += ['analysis/orbits/orbits']
