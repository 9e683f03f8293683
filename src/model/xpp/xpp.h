/* XPPAUT's .ode files, as text in the model language. docs/xppaut.md says what each construct
 * becomes. Whatever would change the mathematics and cannot be carried over is refused by name. */
#pragma once

#include "model/model.h"

/* True if `path` ends in .ode, in either case. */
bool sal_xpp_is_ode_path(const char *path);

/* The model in the UTF-8 `text` of an .ode file. Its `source` is the converted text, which keeps
 * the file's comments, and its places refer to that text.
 *
 * Every fault and refusal is a SAL_MODEL_ERROR_INVALID at the .ode file's own line and column.
 * `diagnostic` may be NULL. */
SalModel *sal_xpp_parse(const char *text, const char *origin, SalDiagnostic *diagnostic,
                        GError **error);

/* The translated sentences in converted `text` that say where it departs from the original, each
 * once. Whoever opens an .ode file without showing that text shows these. */
GStrv sal_xpp_list_notes(const char *text);
