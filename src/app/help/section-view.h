/* A part of the manual as widgets. A link to the manual activates "app.help" with its address. */
#pragma once

#include <gtk/gtk.h>

#include "app/help/page.h"

/* A box with one child for each block, in order. Each use of `words`, which are in lower case and
 * end with NULL, is highlighted. `words` may be NULL. */
GtkWidget *sal_section_view_new(SalPageSection section, const char *const *words);

/* Highlights the words in a label's present text. */
void sal_label_highlight(GtkLabel *label, const char *const *words);
