/* Asks what a search for a quantity's best value may change, and what must hold. */
#pragma once

#include <adwaita.h>

#include "analysis/quantities/optimum.h"
#include "app/document/document.h"

/* `goal` lasts until it returns, and is of the document's present model. */
typedef void (*SalGoalFunc)(gpointer owner, size_t quantity, const SalOptimumSpec *goal);

/* `accept` is called only while `owner`, a GObject, exists. */
void sal_optimise_dialog_show(GtkWindow *parent, SalDocument *document, size_t quantity,
                              SalGoalFunc accept, gpointer owner);
