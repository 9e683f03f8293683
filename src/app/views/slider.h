/* The row of one parameter or start: its name, exact value, slider and marks, and a menu. */
#pragma once

#include <gtk/gtk.h>

#include "app/controllers/scene-controller.h"
#include "app/controllers/slider-analysis.h"

#define SAL_TYPE_SLIDER (sal_slider_get_type())
G_DECLARE_FINAL_TYPE(SalSlider, sal_slider, SAL, SLIDER, GtkBox)

SalSlider *sal_slider_new(SalSceneController *controller, SalSliderAnalysis *slider_analysis);

/* Call it for each new model, and then sal_slider_update(). */
void sal_slider_set_slot(SalSlider *self, size_t slot);

/* `value` is the slot's, with a start's formula worked out. `own` is the exploration that a reset
 * returns to. */
void sal_slider_update(SalSlider *self, double value, const SalExploration *own);
