/* The sidebar: the equations, a slider for each parameter and start, and the conditions. */
#pragma once

#include <gtk/gtk.h>

#include "app/controllers/scene-controller.h"
#include "app/controllers/slider-analysis.h"

#define SAL_TYPE_SIDEBAR (sal_sidebar_get_type())
G_DECLARE_FINAL_TYPE(SalSidebar, sal_sidebar, SAL, SIDEBAR, GtkBox)

/* Once, before it is shown. */
void sal_sidebar_attach(SalSidebar *self, SalSceneController *controller,
                        SalSliderAnalysis *slider_analysis);

/* While presenting, it shows only the sliders that were chosen for that. */
void sal_sidebar_set_presenting(SalSidebar *self, bool is_presenting, bool has_equations);
