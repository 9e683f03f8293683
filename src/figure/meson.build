figure_sources = files(
  'animation.c', 'export.c', 'files.c', 'frame.c', 'hit.c', 'overlay.c', 'painter.c', 'tables.c',
  'draw/axis.c', 'draw/ink.c', 'draw/labels.c', 'draw/legend.c', 'draw/path.c', 'draw/plot.c',
  'draw/raster.c', 'draw/render.c', 'draw/sheet.c', 'draw/text.c',
  'scene/builder.c', 'scene/plan.c', 'scene/quick.c', 'scene/scene.c', 'scene/searches.c',
  'scene/survey.c',
  'views/basins.c', 'views/branches.c', 'views/cascade.c', 'views/cells.c', 'views/features.c',
  'views/geometry.c', 'views/map.c', 'views/orbits.c', 'views/phase.c', 'views/series.c',
  'views/project.c', 'views/space.c', 'views/successor.c', 'views/words.c',
)
figure_sources += files('framing.c')
subdir('math')

figure_deps = [core_dep, pangocairo_dep]
figure_dep = declare_dependency(
  link_with: static_library('saltus-figure', figure_sources, dependencies: figure_deps),
  dependencies: figure_deps,
)
