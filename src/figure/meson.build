figure_sources = []
subdir('math')

figure_deps = [core_dep, pangocairo_dep]
figure_dep = declare_dependency(
  link_with: static_library('saltus-figure', figure_sources, dependencies: figure_deps),
  dependencies: figure_deps,
)
