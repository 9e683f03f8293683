/* The model's quantities at the present values, each with buttons to plot and to optimise it. */
#pragma once

#include <gtk/gtk.h>

#include "app/controllers/quantity-monitor.h"
#include "app/controllers/scene-controller.h"

#define SAL_TYPE_READOUTS (sal_readouts_get_type())
G_DECLARE_FINAL_TYPE(SalReadouts, sal_readouts, SAL, READOUTS, GtkBox)

void sal_readouts_attach(SalReadouts *self, SalSceneController *controller,
                         SalQuantityMonitor *monitor);
