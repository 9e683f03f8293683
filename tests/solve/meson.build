core_tests += ['solve/exact', 'solve/properties']
