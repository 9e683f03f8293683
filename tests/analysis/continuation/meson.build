core_tests += ['analysis/continuation/continuation']
