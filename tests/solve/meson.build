core_tests += ['solve/exact', 'solve/populations', 'solve/properties', 'solve/tangents']
