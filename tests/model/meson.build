subdir('xpp')
core_tests += ['model/save']
