/* The main window: one document, with its sliders, pictures, editor and gallery. */
#pragma once

#include <adwaita.h>

#include "app/document/document.h"

#define SAL_TYPE_WINDOW (sal_window_get_type())
G_DECLARE_FINAL_TYPE(SalWindow, sal_window, SAL, WINDOW, AdwApplicationWindow)

/* Once, when the application starts: the keys of the window's actions. */
void sal_window_startup(GtkApplication *application);

/* It keeps a reference to `document`. */
SalWindow *sal_window_new(GtkApplication *application, SalDocument *document);

/* As the user would from the menu: what goes wrong is shown in the window. */
void sal_window_open(SalWindow *self, const char *path_or_name);

/* Offers one thing to try in the default model, the first time that a user starts the program. */
void sal_window_introduce(SalWindow *self);
