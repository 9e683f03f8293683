app_sources += files(
  'gallery-page.c',
  'recent.c',
  'workspace-files.c',
  'workspace-notice.c',
  'workspace.c',
)
