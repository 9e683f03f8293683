/* Shows the templates, and activates the parent's "doc.new" with the one that is chosen. */
#pragma once

#include <gtk/gtk.h>

void sal_template_dialog_show(GtkWindow *parent);
