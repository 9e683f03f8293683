/* Users' texts with $…$ mathematics in them, as Pango markup.
 *
 * An opening $ has no space after it, and a closing one has no space before it and no digit after
 * it. Anything else is plain text. Between them stand letters, scripts, signs and the common
 * commands of LaTeX; one that is not known is printed as it was written. */
#pragma once

#include "model/model.h"

/* A {EXPR} that is no argument or script prints its value at `parameters`. With NULL for those, it
 * is only a group. The caller frees the result. */
char *sal_markup_text(const char *text, const SalModel *model, const double *parameters);

bool sal_text_has_mathematics(const char *text);
