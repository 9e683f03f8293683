controller_sources = files(
  'exploration-actions.c',
  'export-job.c',
  'pointer-actions.c',
  'quantity-monitor.c',
  'scene-controller-document.c',
  'scene-controller.c',
  'slider-analysis.c',
  'view-ranges.c',
  'worker.c',
)
