app_sources += files(
  'classroom.c',
  'cloud.c',
  'lesson.c',
  'lesson-bar.c',
  'playback-bar.c',
  'player.c',
  'swarm.c',
  'swing.c',
  'timeline.c',
)
