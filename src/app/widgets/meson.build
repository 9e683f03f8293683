app_sources += files(
  'actions.c',
  'formula-view.c',
  'number-entry.c',
  'thumbnail.c',
  'widgets.c',
)
