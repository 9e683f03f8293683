/* The menu that adds one of the usual quantities to a document, with no syntax to learn. */
#pragma once

#include <gtk/gtk.h>

#include "app/document/document.h"

void sal_quantity_menu_attach(GtkMenuButton *button, SalDocument *document);
