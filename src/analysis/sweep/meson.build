core_sources += files(
  'reorder-buffer.c',
  'sweep.c',
)
