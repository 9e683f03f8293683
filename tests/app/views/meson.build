window_tests += ['views/window']
