subdir('xpp')
