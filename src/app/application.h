/* The application: its start, its own actions, and its first window. Each launch is a process of
 * its own, so that a script's options and folder are those of the window that it gets. */
#pragma once

#include <adwaita.h>

#include "app/document/document.h"

#define SAL_TYPE_APPLICATION (sal_application_get_type())
G_DECLARE_FINAL_TYPE(SalApplication, sal_application, SAL, APPLICATION, AdwApplication)

/* The first window shows `document`, and then tries to open `unreadable` unless that is NULL: a
 * file that could not be read, so that the user learns why and can mend it. `is_default_model` says
 * that the user asked for no model and no values, so that a newcomer may be greeted. */
SalApplication *sal_application_new(SalDocument *document, const char *unreadable,
                                    bool is_default_model);
