/* Completion in the editor: keywords where a statement starts, and elsewhere the names of the last
 * good model and the built-in functions. */
#pragma once

#include <gtksourceview/gtksource.h>

#include "app/document/document.h"

#define SAL_TYPE_COMPLETION (sal_completion_get_type())
G_DECLARE_FINAL_TYPE(SalCompletion, sal_completion, SAL, COMPLETION, GObject)

GtkSourceCompletionProvider *sal_completion_new(SalDocument *document);
