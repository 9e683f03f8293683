foreach name : ['arclength', 'chebyshev', 'matrix', 'minima', 'newton', 'roots', 'spectra', 'weights']
  if import('fs').exists('test-' + name + '.c')
    core_tests += ['numerics/' + name]
  endif
endforeach
