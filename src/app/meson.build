# Each folder includes only those before it. The first two have threads and no widgets, so that
# ThreadSanitizer's build can leave GTK out.
subdir('document')
subdir('controllers')
app_core_dep = declare_dependency(
  link_with: static_library('saltus-app-core', document_sources, controller_sources,
    dependencies: figure_dep),
  dependencies: figure_dep,
)

app_sources = files(
  'application.c',
  'preferences.c',
  'window-actions.c',
  'window-layout.c',
  'window.c',
)
subdir('widgets')
subdir('help')
subdir('dialogs')
subdir('workspace')
subdir('views')
subdir('teaching')

# All of the application but main(), so that tests can link it.
app_deps = [app_core_dep, gtk_dep, adwaita_dep, sourceview_dep, md4c_dep]
app_dep = declare_dependency(
  link_with: static_library('saltus-app', app_sources, dependencies: app_deps),
  dependencies: app_deps,
)

saltus = executable('saltus', 'main.c', resources, dependencies: app_dep, install: true)
