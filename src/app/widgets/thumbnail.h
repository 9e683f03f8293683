/* Thumbnails of models, computed one after another on a thread, and again when the style changes.
 */
#pragma once

#include <adwaita.h>

#include "model/model.h"

#define SAL_TYPE_THUMBNAILS (sal_thumbnails_get_type())
G_DECLARE_FINAL_TYPE(SalThumbnails, sal_thumbnails, SAL, THUMBNAILS, GObject)

/* The least size, in logical pixels. */
SalThumbnails *sal_thumbnails_new(int width, int height);

/* A widget that shows the model once it has been drawn. */
GtkWidget *sal_thumbnails_add(SalThumbnails *self, const SalModel *model);

/* Has one of those widgets show a scenario, or the model's own values for NULL. */
void sal_thumbnails_show_scenario(SalThumbnails *self, GtkWidget *widget, const char *scenario);
