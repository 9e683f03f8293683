core_tests += ['analysis/shooting/guess']
