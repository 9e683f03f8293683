core_sources += files(
  'fate.c',
  'findings.c',
  'wording.c',
)
