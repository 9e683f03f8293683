/* What the editor offers to do to a document's text. Each change is one step to undo. */
#pragma once

#include "app/document/document.h"

/* The names that keep the text from being a model, in the order in which the parser meets them. The
 * list stops at any other kind of mistake. The caller frees it. */
GStrv sal_document_list_unknown_names(SalDocument *self);

/* Declares the first `most` of them as parameters. */
void sal_document_declare_unknown_names(SalDocument *self, size_t most);

/* The slots, as size_t, whose sliders differ from what the text says. */
GArray *sal_document_list_unwritten_slots(SalDocument *self);

/* Writes the sliders' values into the text, and no other choice. The text must have no mistake. */
void sal_document_write_values(SalDocument *self);
