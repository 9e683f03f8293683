core_tests += ['model/xpp/convert']

foreach group : ['meanings', 'examples']
  test('model/xpp/' + group, python, args: [files('compare.py'), saltus_cli, group],
    env: test_env, protocol: 'tap', suite: ['model', 'xpp'], timeout: 600)
endforeach
