subdir('plane')
subdir('orbits')
subdir('follow')
subdir('sweep')
