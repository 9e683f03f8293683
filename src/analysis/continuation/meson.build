core_sources += files(
  'branch-set.c',
  'branch.c',
  'continuation.c',
  'coordinates.c',
  'corrector.c',
  'grazing.c',
  'locate.c',
  'point.c',
  'refit.c',
  'stepping.c',
  'switching.c',
  'yield.c',
)
