worker_source = files('worker.c')
number_source = files('number.c')
app_sources = [worker_source, number_source, files(
  'application.c',
  'exploring.c',
  'preferences.c',
  'slider-analysis.c',
  'pointer-actions.c',
  'scene-controller.c',
  'window.c',
  'window-actions.c',
  'window-layout.c',
)]
subdir('document')
subdir('dialogs')
subdir('teaching')
subdir('views')

# All of the application but main(), so that tests can link it.
app_deps = [figure_dep, gtk_dep, adwaita_dep, sourceview_dep]
app_dep = declare_dependency(
  link_with: static_library('saltus-app', app_sources, dependencies: app_deps),
  dependencies: app_deps,
)

# The part that has threads and no widgets, so that ThreadSanitizer's build can leave GTK out.
scene_controller_sources = [worker_source, files('slider-analysis.c', 'scene-controller.c',
  'document/carry.c', 'document/document.c', 'document/snapshot.c')]

saltus = executable('saltus', 'main.c', resources, dependencies: app_dep, install: true)
