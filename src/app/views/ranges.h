/* The popover with the exact ranges: of time, of each variable, and of what a diagram varies. */
#pragma once

#include <gtk/gtk.h>

#include "app/controllers/scene-controller.h"

#define SAL_TYPE_RANGES (sal_ranges_get_type())
G_DECLARE_FINAL_TYPE(SalRanges, sal_ranges, SAL, RANGES, GtkPopover)

/* Once, before it is shown. */
void sal_ranges_attach(SalRanges *self, SalSceneController *controller);
