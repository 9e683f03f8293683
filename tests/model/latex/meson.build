core_tests += ['model/latex/convert']
figure_tests += ['model/latex/gallery']
