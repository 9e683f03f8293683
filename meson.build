project('saltus', 'c',
  version: '0.1.0',
  license: 'GPL-3.0-or-later',
  meson_version: '>= 1.0.0',
  default_options: ['c_std=gnu11', 'warning_level=2', 'buildtype=release'],
)

gnome = import('gnome')
i18n = import('i18n')
cc = meson.get_compiler('c')
# The system's Python, which has the system's packages, whatever else is first on the PATH.
python = find_program('/usr/bin/python3', 'python3')
application_id = 'org.saltus.Saltus'

add_project_arguments(
  '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wshadow', '-Wvla', '-Wformat=2',
  '-Wno-format-nonliteral', '-Wwrite-strings', '-Wno-unused-parameter',
  '-Wno-missing-field-initializers',
  # A model's arithmetic is done as written, so that what cancels on paper cancels here.
  '-ffp-contract=off', '-fno-math-errno',
  '-DG_LOG_DOMAIN="Saltus"', '-DGETTEXT_PACKAGE="saltus"',
  '-DGLIB_VERSION_MIN_REQUIRED=GLIB_VERSION_2_74', '-DGLIB_VERSION_MAX_ALLOWED=GLIB_VERSION_2_74',
  '-DGDK_VERSION_MIN_REQUIRED=GDK_VERSION_4_8', '-DGDK_VERSION_MAX_ALLOWED=GDK_VERSION_4_8',
  '-DADW_VERSION_MIN_REQUIRED=ADW_VERSION_1_2', '-DADW_VERSION_MAX_ALLOWED=ADW_VERSION_1_2',
  language: 'c',
)

m_dep = cc.find_library('m')
gio_dep = dependency('gio-2.0', version: '>= 2.74', include_type: 'system')
gsl_dep = dependency('gsl', version: '>= 2.7', include_type: 'system')
nlopt_dep = dependency('nlopt', include_type: 'system')
sleef_dep = dependency('sleef', include_type: 'system')
pangocairo_dep = dependency('pangocairo', include_type: 'system')
gtk_dep = dependency('gtk4', version: '>= 4.8', include_type: 'system')
adwaita_dep = dependency('libadwaita-1', version: '>= 1.2', include_type: 'system')
sourceview_dep = dependency('gtksourceview-5', include_type: 'system')
md4c_dep = dependency('md4c', include_type: 'system')

subdir('data')
subdir('resources')
subdir('src')
subdir('data/man')
subdir('po')

# All that is installed: what build-aux/run and build-aux/deb build.
alias_target('programs', saltus, saltus_cli, catalogues, desktop_files, man_pages[1])

subdir('tests')
subdir('benchmarks')
