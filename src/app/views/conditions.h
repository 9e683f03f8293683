/* A model's conditions: a chip for each, true or false, and the selected one with both its sides.
 * It hides itself for a model that has none. */
#pragma once

#include <gtk/gtk.h>

#include "app/controllers/quantity-monitor.h"
#include "app/controllers/scene-controller.h"
#include "app/controllers/slider-analysis.h"

#define SAL_TYPE_CONDITIONS (sal_conditions_get_type())
G_DECLARE_FINAL_TYPE(SalConditions, sal_conditions, SAL, CONDITIONS, GtkWidget)

/* Once, before it is shown. */
void sal_conditions_attach(SalConditions *self, SalSceneController *controller,
                           SalSliderAnalysis *slider_analysis, SalQuantityMonitor *monitor);
