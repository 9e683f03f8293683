core_tests += ['released/files']
