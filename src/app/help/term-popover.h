/* A term's entry in the glossary, shown where the term was met. */
#pragma once

#include <gtk/gtk.h>

/* Pops the entry up at `place` within `widget`, or at the whole of it if that is NULL. It does
 * nothing for a term that is NULL or has no entry. */
void sal_term_popover_show(GtkWidget *widget, const GdkRectangle *place, const char *term);

/* Shows a link to each entry for `terms` that `text` gives no word for, or hides the label. */
void sal_label_show_other_terms(GtkLabel *label, const char *text, const char *const *terms);

/* Shows plain `text` in `label`, with each of `terms` a link to its entry. `terms` ends with NULL.
 */
void sal_label_set_text_with_terms(GtkLabel *label, const char *text, const char *const *terms);
