/* A system as a paper prints it in LaTeX, as text in the model language. docs/latex.md says what is
 * read. This is no TeX engine: it runs no macro and opens no other file. */
#pragma once

#include "model/model.h"

/* The first system of differential equations in the UTF-8 `text`, with the values around it. The
 * model's `source` is the converted text, and its places refer to that text.
 *
 * Every refusal is a SAL_MODEL_ERROR_INVALID at the line and column of `text`. `diagnostic` may be
 * NULL. */
SalModel *sal_latex_parse(const char *text, const char *origin, SalDiagnostic *diagnostic,
                          GError **error);
