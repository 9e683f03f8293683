core_sources += files('clauses.c', 'converter.c', 'document.c', 'formula.c', 'latex.c', 'names.c')
core_sources += files('rules.c', 'schedule.c', 'system.c', 'tokens.c', 'values.c')
