saltus_cli = executable('saltus-cli',
  files(
    'check.c', 'convert.c', 'destination.c', 'error.c', 'json.c', 'list.c', 'main.c', 'options.c',
    'output.c', 'run.c', 'session.c',
  ),
  dependencies: figure_dep,
  install: true,
)
