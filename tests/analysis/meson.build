foreach name : ['observables', 'equilibria', 'plane', 'shooting', 'orbits', 'continuation',
  'attractor', 'sweep', 'quantities', 'findings']
  if import('fs').exists(name / 'meson.build')
    subdir(name)
  endif
endforeach
