man_pages = [
  files('saltus.1'),
  custom_target(output: 'saltus-cli.1', input: ['fill.py', 'saltus-cli.1.in'],
    command: [python, '@INPUT@', saltus_cli], capture: true,
    install: true, install_dir: get_option('mandir') / 'man1'),
]
install_man('saltus.1')
