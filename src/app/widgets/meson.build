app_sources += files(
  'actions.c',
  'formula-view.c',
  'input-guard.c',
  'number-entry.c',
  'thumbnail.c',
  'widgets.c',
)
