core_tests += ['analysis/orbits/known', 'analysis/orbits/orbits']
