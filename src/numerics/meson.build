foreach name : ['arclength', 'arclength-steps', 'chebyshev', 'log', 'matrix', 'minima', 'newton', 'roots', 'spectra']
  if import('fs').exists(name + '.c')
    core_sources += files(name + '.c')
  endif
endforeach
