/* The search for a quantity's best value, under the readouts: its progress, and then what it found.
 * It is hidden at other times. */
#pragma once

#include <gtk/gtk.h>

#include "app/document/document.h"

#define SAL_TYPE_OPTIMISER (sal_optimiser_get_type())
G_DECLARE_FINAL_TYPE(SalOptimiser, sal_optimiser, SAL, OPTIMISER, GtkBox)

SalOptimiser *sal_optimiser_new(SalDocument *document);

/* Asks the user what to search, and then moves the sliders to the best point, as one step to undo.
 */
void sal_optimiser_ask(SalOptimiser *self, size_t quantity);
