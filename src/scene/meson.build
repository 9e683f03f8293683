core_sources += files(
  'axis.c',
  'builder.c',
  'plan.c',
  'plane.c',
  'results.c',
  'runs.c',
  'scene.c',
  'searches.c',
  'section.c',
  'sweep-grid.c',
)
