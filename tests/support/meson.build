support_dep = declare_dependency(include_directories: include_directories('..'))

# Linked in under ThreadSanitizer only. It is a target in every build, so that clang-tidy has its flags.
tsan_glib = static_library('tsan-glib', 'tsan-glib.c', dependencies: gio_dep, build_by_default: false)
