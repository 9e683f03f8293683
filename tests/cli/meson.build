foreach name : ['usage', 'run', 'output', 'convert', 'plane', 'orbits', 'sweep', 'quantities', 'plot']
  test('cli/' + name, python, args: [files('test-@0@.py'.format(name)), saltus_cli],
    env: script_env, protocol: 'tap', suite: 'cli', timeout: 300)
endforeach

foreach name : ['files', 'planar', 'systems', 'equilibria', 'orbits', 'branches', 'sweeps',
  'quantities', 'published']
  test('cli/reference/' + name, python,
    args: [files('test-reference.py'), saltus_cli, files('cases' / name + '.toml')],
    env: script_env, protocol: 'tap', suite: 'cli', timeout: 300)
endforeach
