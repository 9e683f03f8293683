/* The note over the central picture while a diagram, a map or basins are being computed: how far
 * the work is, and a button that stops or resumes it. Work that ends soon is never announced. */
#pragma once

#include <gtk/gtk.h>

#include "app/controllers/scene-controller.h"

#define SAL_TYPE_ACTIVITY (sal_activity_get_type())
G_DECLARE_FINAL_TYPE(SalActivity, sal_activity, SAL, ACTIVITY, GtkBox)

/* Once, before it is shown. */
void sal_activity_attach(SalActivity *self, SalSceneController *controller);
