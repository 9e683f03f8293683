/* The export dialog: a figure, its frames, its data or its LaTeX, each with a live preview. The
 * figure's settings go back into the document when the dialog closes. */
#pragma once

#include <adwaita.h>

#include "app/scene-controller.h"

#define SAL_TYPE_EXPORT_DIALOG (sal_export_dialog_get_type())
G_DECLARE_FINAL_TYPE(SalExportDialog, sal_export_dialog, SAL, EXPORT_DIALOG, AdwWindow)

GtkWindow *sal_export_dialog_new(GtkWindow *parent, SalSceneController *controller);
