test('app/documents',
  executable('test-app-documents',
    'test-document.c', 'test-files.c', 'test-teaching.c', 'test-words.c', 'main.c',
    dependencies: [app_dep, support_dep]),
  env: test_env, protocol: 'tap', suite: 'app', timeout: 300)

window_tests += ['document/documents']
