/* The ruler under a slider: a strip where the selected condition holds, and the thresholds. */
#pragma once

#include <gtk/gtk.h>

#include "app/slider-analysis.h"

#define SAL_TYPE_RULER (sal_ruler_get_type())
G_DECLARE_FINAL_TYPE(SalRuler, sal_ruler, SAL, RULER, GtkWidget)

/* It measures along `scale`, which must outlive it, and shows what `slider_analysis` knows of
 * `slot`. A click on a mark sets the slot to its value. */
void sal_ruler_attach(SalRuler *self, GtkRange *scale, SalSliderAnalysis *slider_analysis,
                      SalDocument *document);
void sal_ruler_set_slot(SalRuler *self, size_t slot);

/* Translated: "Fold at h = 0.39876". The caller frees it. */
char *sal_mark_describe(const SalThresholdMark *mark, const SalModel *model, size_t slot);
