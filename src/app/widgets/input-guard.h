/* Keeps keys and clicks working where GTK 4.8 would lose them. */
#pragma once

#include <gtk/gtk.h>

/* GTK gives each key to the widget that has the focus, and drops the key if that widget is hidden.
 * A menu that closes on a submenu leaves the focus so, as may a control that hides or disables
 * itself. From this call on, every window of the program takes such a focus back: to where it last
 * was outside a popover, or else to whatever its action "win.focus-picture" chooses. */
void sal_guard_focus(void);

/* A GtkPaned with one child hidden goes on taking the clicks where its divider was. This stops it.
 * Both children must be in place. */
void sal_guard_divider(GtkPaned *paned);
