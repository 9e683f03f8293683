core_sources += files('builtins.c', 'converter.c', 'events.c', 'formula.c', 'lines.c', 'names.c',
  'options.c', 'statements.c', 'terms.c', 'write.c', 'xpp.c')
