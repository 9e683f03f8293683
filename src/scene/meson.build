core_sources += files(
  'builder.c',
  'plan.c',
  'quick.c',
  'scene.c',
  'searches.c',
  'sweep-grid.c',
)
