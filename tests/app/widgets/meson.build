window_tests += ['widgets/input']
