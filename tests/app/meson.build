subdir('document')
subdir('views')
