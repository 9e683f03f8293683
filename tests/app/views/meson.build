window_tests += ['views/window']
window_tests += ['views/quantities']
