app_sources += files(
  'classroom.c',
  'cloud-worker.c',
  'cloud.c',
  'lesson-bar.c',
  'lesson.c',
  'parameter-animation.c',
  'playback-bar.c',
  'player.c',
  'timeline.c',
)
