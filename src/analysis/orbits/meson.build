core_sources += files(
  'chain.c', 'chart.c', 'compare.c', 'criterion.c', 'cycles.c', 'degenerate.c', 'echo.c',
  'fixed-points.c', 'floquet.c', 'haul.c', 'leg.c', 'matrix.c', 'mesh.c', 'newton.c', 'orbits.c',
  'polish.c', 'repellers.c', 'scatter.c', 'setting.c', 'shooter.c', 'split.c', 'survey.c', 'volley.c', 'zeros.c',
)
