test('app/documents',
  executable('test-app-documents',
    'test-document.c', 'test-files.c', 'test-text-fixes.c', 'test-words.c', 'main.c',
    dependencies: [app_dep, support_dep]),
  env: test_env, protocol: 'tap', suite: 'app', timeout: 300)

test('app/number',
  executable('test-app-number', 'test-number.c', dependencies: app_core_dep),
  env: test_env, protocol: 'tap', suite: 'app')

window_tests += ['document/documents']
