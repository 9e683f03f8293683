/* Shows a model's equations, or one of its expressions, as mathematics broken to fit its width.
 * An expression's tooltip defines the named quantities in it. */
#pragma once

#include <gtk/gtk.h>

#include "model/model.h"

#define SAL_TYPE_FORMULA_VIEW (sal_formula_view_get_type())
G_DECLARE_FINAL_TYPE(SalFormulaView, sal_formula_view, SAL, FORMULA_VIEW, GtkWidget)

/* `syntax` is one of the model's expressions, or NULL for its equations. It keeps a reference to
 * the model, and hides itself for one too long to set between two keystrokes. */
void sal_formula_view_show(SalFormulaView *self, const SalModel *model, const SalSyntax *syntax);
