/* XPPAUT's .ode files, as text in the model language. docs/xppaut.md says what each construct
 * becomes. Whatever would change the mathematics and cannot be carried over is refused by name. */
#pragma once

#include "model/model.h"

/* The model in the UTF-8 `text` of an .ode file. Its `source` is the converted text, which keeps
 * the file's comments, and its places refer to that text.
 *
 * Every fault and refusal is a SAL_MODEL_ERROR_INVALID at the .ode file's own line and column.
 * `diagnostic` may be NULL. */
SalModel *sal_xpp_parse(const char *text, const char *origin, SalDiagnostic *diagnostic,
                        GError **error);
