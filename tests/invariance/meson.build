test('invariance', python, args: [files('test-invariance.py'), saltus_cli],
  env: script_env, protocol: 'tap', suite: 'cli', timeout: 300)
