subdir('xpp')
core_tests += ['model/language', 'model/load', 'model/save']
