core_sources += files(
  'cancellation.c', 'checkup.c', 'crossing.c', 'dense.c', 'edges.c', 'floors.c', 'implicit.c',
  'instant.c', 'lane.c', 'past.c', 'populations.c', 'progress.c', 'pulses.c', 'schedule.c', 'sides.c',
  'solver.c', 'status.c', 'stiffness.c', 'switches.c', 'system.c', 'trajectory.c',
)

lane_sources += files('kernel-guards.c', 'kernel.c')
foreach isa, flags : lane_builds
  core_parts += static_library('lanes-' + isa, lane_sources,
    c_args: flags + ['-DSAL_BUILD_' + isa.to_upper()],
    include_directories: src_include, dependencies: core_deps)
endforeach
