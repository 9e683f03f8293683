core_tests += ['gallery/known-values', 'gallery/lessons']
