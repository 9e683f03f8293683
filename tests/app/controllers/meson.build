foreach name : ['worker', 'scene-controller']
  test('app/' + name,
    executable('test-app-' + name, 'test-' + name + '.c',
      dependencies: [app_core_dep, support_dep]),
    env: test_env, protocol: 'tap', suite: ['app', 'threads'], timeout: 300)
endforeach
