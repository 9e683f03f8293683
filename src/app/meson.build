app_sources = []
subdir('document')
subdir('views')
