/* The findings in sentences, and the thresholds of the slider in use. */
#pragma once

#include <gtk/gtk.h>

#include "app/controllers/scene-controller.h"
#include "app/controllers/slider-analysis.h"

#define SAL_TYPE_FINDINGS_PANEL (sal_findings_panel_get_type())
G_DECLARE_FINAL_TYPE(SalFindingsPanel, sal_findings_panel, SAL, FINDINGS_PANEL, GtkBox)

/* Once, before it is shown. */
void sal_findings_panel_attach(SalFindingsPanel *self, SalSceneController *controller,
                               SalSliderAnalysis *slider_analysis);

/* A plain panel has the sentences alone, with no heading and no controls. */
void sal_findings_panel_set_plain(SalFindingsPanel *self, bool is_plain);
