core_tests += ['gallery/known-values', 'gallery/lessons', 'gallery/course-lessons']
