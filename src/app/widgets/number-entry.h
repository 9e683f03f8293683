/* An entry for one number, typed in the locale's way. What is typed counts on Enter or when the
 * focus leaves, and Escape takes it back.
 *
 * Signals:
 *   entered (value)   the user typed a number. The handler shows what came of it with
 *                     sal_number_entry_set_value(); otherwise the old value returns.
 *   refused (text)    what was typed is no number: a sentence to tell the user */
#pragma once

#include <gtk/gtk.h>

#define SAL_TYPE_NUMBER_ENTRY (sal_number_entry_get_type())
G_DECLARE_FINAL_TYPE(SalNumberEntry, sal_number_entry, SAL, NUMBER_ENTRY, GtkEntry)

/* It shows six digits, and all of them while it has the focus. NaN leaves it empty. */
void sal_number_entry_set_value(SalNumberEntry *self, double value);
