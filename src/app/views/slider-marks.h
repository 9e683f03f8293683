/* The marks under a slider: a strip where the selected condition holds, and the thresholds. */
#pragma once

#include <gtk/gtk.h>

#include "app/controllers/slider-analysis.h"

#define SAL_TYPE_SLIDER_MARKS (sal_slider_marks_get_type())
G_DECLARE_FINAL_TYPE(SalSliderMarks, sal_slider_marks, SAL, SLIDER_MARKS, GtkWidget)

/* It measures along `scale`, which must outlive it, and shows what `slider_analysis` knows of
 * `slot`. A click on a mark sets the slot to its value. */
void sal_slider_marks_attach(SalSliderMarks *self, GtkRange *scale,
                             SalSliderAnalysis *slider_analysis, SalDocument *document);
void sal_slider_marks_set_slot(SalSliderMarks *self, size_t slot);

/* Translated: "Fold at h = 0.39876". The caller frees it. */
char *sal_mark_describe(const SalThresholdMark *mark, const SalModel *model, size_t slot);
