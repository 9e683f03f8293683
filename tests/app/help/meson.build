test('app/manual',
  executable('test-app-manual', 'test-manual.c', dependencies: [app_dep, support_dep],
    c_args: '-DSOURCE_ROOT="@0@"'.format(meson.project_source_root())),
  env: test_env, protocol: 'tap', suite: 'app')

window_tests += ['help/help']
