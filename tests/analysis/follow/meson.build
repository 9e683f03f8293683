core_tests += ['analysis/follow/follow']
