/* The toolbar over the pictures: a tab for each view that applies, the layers and the axes. */
#pragma once

#include <gtk/gtk.h>

#include "app/controllers/scene-controller.h"

#define SAL_TYPE_TOOLBAR (sal_toolbar_get_type())
G_DECLARE_FINAL_TYPE(SalToolbar, sal_toolbar, SAL, TOOLBAR, GtkBox)

/* Once, before it is shown. */
void sal_toolbar_attach(SalToolbar *self, SalSceneController *controller);

void sal_toolbar_open_layers(SalToolbar *self);
void sal_toolbar_open_axes(SalToolbar *self);
