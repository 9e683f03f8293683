saltus_cli = executable('saltus-cli',
  files(
    'check.c', 'convert.c', 'destination.c', 'equilibria.c', 'error.c', 'follow.c', 'isoclines.c',
    'json.c', 'list.c', 'main.c', 'options.c', 'orbits.c', 'output.c', 'plot-options.c', 'plot.c',
    'optimise.c', 'quantities.c', 'readings.c', 'sensitivity.c',
    'run.c', 'search.c', 'session.c', 'successor.c', 'sweep.c',
  ),
  dependencies: figure_dep,
  install: true,
)
