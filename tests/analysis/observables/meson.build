core_tests += ['analysis/observables/accumulator']
