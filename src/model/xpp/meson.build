core_sources += files('builtins.c', 'converter.c', 'events.c', 'formula.c', 'guards.c', 'lines.c', 'names.c', 'numbers.c',
  'options.c', 'statements.c', 'terms.c', 'write.c', 'xpp.c')
