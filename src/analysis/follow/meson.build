core_sources += files(
  'corrector.c', 'diagram.c', 'follow.c', 'fork.c', 'grazing.c', 'locate.c', 'station.c', 'track.c',
  'walk.c', 'yield.c',
)
