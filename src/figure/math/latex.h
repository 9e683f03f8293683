/* A model's mathematics as LaTeX, which needs the amsmath package. The caller frees each result. */
#pragma once

#include "model/model.h"

/* Displays of the equations, rules, named quantities and conditions, and then of `values` unless
 * that is NULL. Lines are broken to fit the standard article class. */
char *sal_latex_system(const SalModel *model, const SalValues *values);
