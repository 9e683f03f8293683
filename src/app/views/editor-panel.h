/* The editor, over a strip that holds a short reference to the language, and the findings when
 * the window has no room for them elsewhere. gtk_widget_grab_focus() puts the cursor in the text.
 */
#pragma once

#include <adwaita.h>

#include "app/controllers/scene-controller.h"
#include "app/controllers/slider-analysis.h"

#define SAL_TYPE_EDITOR_PANEL (sal_editor_panel_get_type())
G_DECLARE_FINAL_TYPE(SalEditorPanel, sal_editor_panel, SAL, EDITOR_PANEL, AdwBin)

GtkWidget *sal_editor_panel_new(SalSceneController *controller, SalSliderAnalysis *slider_analysis);
void sal_editor_panel_set_has_findings(SalEditorPanel *self, bool has_findings);
