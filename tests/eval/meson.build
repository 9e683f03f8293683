core_tests += ['eval/expressions']
