test('data/desktop', python,
  args: [files('test-desktop.py'), saltus_cli, meson.project_build_root()],
  depends: [desktop_files, man_pages[1]],
  env: script_env, protocol: 'tap', suite: 'data', timeout: 120)

test('data/translation', python, args: [files('test-translation.py'), saltus_cli],
  depends: catalogues, env: script_env, protocol: 'tap', suite: 'data', timeout: 120)

test('data/manual', python, args: files('test-manual.py'),
  env: script_env, protocol: 'tap', suite: 'data')
