figure_sources += files(
  'box.c', 'formula.c', 'findings-latex.c', 'latex.c', 'latex-text.c', 'inline.c', 'names.c', 'notation.c', 'system.c', 'terms.c', 'typeset.c',
)
