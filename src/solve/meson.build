core_sources += files(
  'crossing.c', 'dense.c', 'implicit.c', 'instant.c', 'lane.c', 'past.c', 'progress.c', 'pulses.c',
  'scales.c', 'schedule.c', 'sides.c', 'solver.c', 'status.c', 'switches.c', 'system.c',
  'trajectory.c',
)

lane_sources += files('kernel-guards.c', 'kernel.c')
foreach isa, flags : lane_builds
  core_parts += static_library('lanes-' + isa, lane_sources,
    c_args: flags + ['-DSAL_BUILD_' + isa.to_upper()],
    include_directories: src_include, dependencies: core_deps)
endforeach
