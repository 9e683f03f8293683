app_sources += files(
  'export-dialog.c',
  'figure-form.c',
  'prompts.c',
  'scenario-dialog.c',
  'template-dialog.c',
)
