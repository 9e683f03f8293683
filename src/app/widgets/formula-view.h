/* Shows a model's equations, or one of its expressions, as mathematics broken to fit its width. */
#pragma once

#include <gtk/gtk.h>

#include "model/model.h"

#define SAL_TYPE_FORMULA_VIEW (sal_formula_view_get_type())
G_DECLARE_FINAL_TYPE(SalFormulaView, sal_formula_view, SAL, FORMULA_VIEW, GtkWidget)

typedef enum {
    SAL_FORMULA_SYSTEM, /* the equations and rules; `syntax` is NULL */
    SAL_FORMULA_EXPRESSION,
    SAL_FORMULA_DEFINITIONS, /* of the named quantities in the expression */
} SalFormulaKind;

/* `syntax` is one of the model's expressions. It keeps a reference to the model. It hides itself if
 * there is nothing to show, or the model is too long to set between two keystrokes. */
void sal_formula_view_show(SalFormulaView *self, const SalModel *model, SalFormulaKind kind,
                           const SalSyntax *syntax);
