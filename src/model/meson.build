core_sources += files('decimal.c', 'startup.c')
core_sources += files('graph-derive.c', 'graph-evaluate.c', 'graph-walk.c', 'graph.c', 'ops.c')
core_sources += files('csv-header.c', 'graph-robust.c', 'layout.c', 'letters.c', 'period.c', 'scenarios.c')
core_sources += files(
  'build-extras.c', 'build-rules.c', 'build.c', 'decode.c', 'edits.c', 'embedded.c',
  'exploration.c', 'gallery.c', 'lexer.c', 'load.c', 'lower.c', 'model.c', 'parse-expression.c',
  'parse-statement.c', 'ranges.c', 'reader.c', 'save-lesson.c', 'save.c', 'settings-print.c',
  'settings.c', 'symbols.c', 'syntax.c', 'values.c', 'whole-model.c',
)
core_sources += files('build-quantities.c', 'invasion.c')
core_sources += model_resources
subdir('xpp')
subdir('latex')
