/* The row of choices above the central picture: its axes, what it varies, and its colours. It shows
 * those that the view has, and hides itself if there are none. */
#pragma once

#include <gtk/gtk.h>

#include "app/controllers/scene-controller.h"

#define SAL_TYPE_CHOICES (sal_choices_get_type())
G_DECLARE_FINAL_TYPE(SalChoices, sal_choices, SAL, CHOICES, GtkBox)

/* Once, before it is shown. */
void sal_choices_attach(SalChoices *self, SalSceneController *controller);
