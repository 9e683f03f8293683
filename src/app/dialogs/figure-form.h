/* The controls for a figure's settings.
 *
 * Signals:
 *   changed   the user has changed a setting */
#pragma once

#include <adwaita.h>

#include "model/exploration.h"

#define SAL_TYPE_FIGURE_FORM (sal_figure_form_get_type())
G_DECLARE_FINAL_TYPE(SalFigureForm, sal_figure_form, SAL, FIGURE_FORM, GtkBox)

/* Call it once. `settings` must have at least one panel, and so has the result. */
void sal_figure_form_load(SalFigureForm *self, const SalModel *model,
                          const SalFigureSettings *settings);
const SalFigureSettings *sal_figure_form_get_settings(SalFigureForm *self);

/* The figure's size in the chosen unit, and in pixels if `is_raster`. The caller frees it. */
char *sal_figure_form_describe_size(SalFigureForm *self, bool is_raster);
