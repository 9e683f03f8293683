app_sources += files(
  'carry.c',
  'document.c',
  'document-file.c',
  'snapshot.c',
  'storage.c',
)
