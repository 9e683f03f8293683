subdir('xpp')
core_tests += ['model/language', 'model/load', 'model/period', 'model/save']
subdir('latex')
