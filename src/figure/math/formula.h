/* A model's mathematics, typeset. Sizes are in cairo's user units, and `size` is that of the type.
 * Lines are broken to fit `width` (0 for no limit), and what cannot be broken is set smaller. */
#pragma once

#include <cairo.h>

#include "model/model.h"

typedef struct SalFormula SalFormula;

/* The equations, the impulse rules, and the named quantities that they use. */
SalFormula *sal_formula_new_system(const SalModel *model, double size, double width);

/* One expression of the model, such as a condition's `syntax` or a side of a comparison. */
SalFormula *sal_formula_new_expression(const SalModel *model, const SalSyntax *syntax, double size,
                                       double width);

/* The named quantities that such an expression uses, or NULL if it uses none. */
SalFormula *sal_formula_new_definitions(const SalModel *model, const SalSyntax *syntax, double size,
                                        double width);

/* The model need not outlive a formula. A formula belongs to one thread. */
void sal_formula_free(SalFormula *formula);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalFormula, sal_formula_free)

double sal_formula_width(const SalFormula *formula);
double sal_formula_height(const SalFormula *formula);
double sal_formula_baseline(const SalFormula *formula); /* of the first line, from the top */

/* Draws in the current source, with the top left corner at (x, y). */
void sal_formula_draw(const SalFormula *formula, cairo_t *cr, double x, double y);
