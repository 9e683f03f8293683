figure_dep = declare_dependency(dependencies: [core_dep, pangocairo_dep])
