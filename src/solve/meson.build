foreach isa, flags : lane_builds
  core_parts += static_library('lanes-' + isa, lane_sources,
    c_args: flags + ['-DSAL_BUILD_' + isa.to_upper()],
    include_directories: src_include, dependencies: core_deps)
endforeach
