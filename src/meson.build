configure_file(output: 'config.h', configuration: {
  'SAL_APPLICATION_ID': '"@0@"'.format(application_id),
  'SAL_VERSION': '"@0@"'.format(meson.project_version()),
  'SAL_LOCALE_DIR': '"@0@"'.format(get_option('prefix') / get_option('localedir')),
})
src_include = include_directories('.')

# Each folder includes only those listed before it.
core_sources = []
core_parts = []
core_deps = [m_dep, gio_dep, gsl_dep, nlopt_dep, sleef_dep]
subdir('numerics')
subdir('model')
subdir('eval')
subdir('solve')
subdir('analysis')
subdir('scene')
core_dep = declare_dependency(
  link_with: static_library('saltus-core', core_sources,
    include_directories: src_include, dependencies: core_deps, link_whole: core_parts),
  include_directories: src_include,
  dependencies: core_deps,
)

subdir('figure')
subdir('app')
subdir('cli')
