test('app/worker',
  executable('test-app-worker', 'test-worker.c', worker_source,
    include_directories: src_include, dependencies: gio_dep),
  env: test_env, protocol: 'tap', suite: ['app', 'threads'], timeout: 300)

subdir('document')
subdir('views')
