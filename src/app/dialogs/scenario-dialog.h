/* Asks for a name, and adds the present values to the document as a scenario. */
#pragma once

#include <gtk/gtk.h>

#include "app/document/document.h"

void sal_scenario_dialog_show(GtkWindow *parent, SalDocument *document);

/* The name in the language for a scenario that the user calls `label`: "High h!" gives High_h. It
 * is that of a scenario already called so, and otherwise one that is free. NULL for a blank label.
 */
char *sal_scenario_name_for(const SalModel *model, const char *label);
