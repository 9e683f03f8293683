core_sources += files(
  'corrector.c', 'diagram.c', 'follow.c', 'fork.c', 'grazing.c', 'locate.c', 'refit.c',
  'station.c', 'track.c', 'walk.c', 'yield.c',
)
