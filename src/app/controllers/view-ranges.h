/* Panning, zooming and turning: changes to the ranges that a view shows. */
#pragma once

#include "app/controllers/scene-controller.h"

/* Shows the picture of `frame` with each pixel p moved to factor*p + shift. */
void sal_view_ranges_move(SalSceneController *controller, const SalFrame *frame, double factor,
                          SalPixel shift);

/* Sets the view's ranges to show all that was computed, or back to the model's own. */
void sal_view_ranges_fit(SalSceneController *controller, SalView view);
void sal_view_ranges_reset(SalSceneController *controller, SalView view);

/* Changes the scale of a variable's axis, and its range with it: a range that suits one scale would
 * push the orbit into a corner of the other. */
void sal_view_ranges_set_scale(SalSceneController *controller, size_t variable,
                               bool is_logarithmic);
