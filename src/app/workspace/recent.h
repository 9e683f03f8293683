/* The files that Saltus has lately opened or saved, kept in the desktop's own list. */
#pragma once

#include <gtk/gtk.h>

void sal_recent_add(const char *path);

/* A menu with a "doc.open-path" item for each file that still exists, the latest first. It keeps
 * itself up to date. */
GMenuModel *sal_recent_menu_new(void);
