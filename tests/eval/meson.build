core_tests += ['eval/expressions', 'eval/overflow']
