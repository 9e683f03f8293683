/* The window that shows the manual: its contents or the results of a search, beside a page. */
#pragma once

#include <adwaita.h>

#define SAL_TYPE_MANUAL_WINDOW (sal_manual_window_get_type())
G_DECLARE_FINAL_TYPE(SalManualWindow, sal_manual_window, SAL, MANUAL_WINDOW, AdwWindow)

/* Closing only hides it. It does not keep `application` running, and the caller destroys it. */
SalManualWindow *sal_manual_window_new(GtkApplication *application);

/* Presents the window at an address. The empty address keeps the page that is open. */
void sal_manual_window_open(SalManualWindow *self, const char *address);
