/* The typical size of each variable, and the typical time, read from the equations. */
#pragma once

#include "model/model.h"

/* Fills `sizes` with a positive size for each variable and then one for time. A change of units
 * changes them by the same factors. They are orders of magnitude, good for saying where to begin
 * looking, and no bounds. `start` may be NULL; it decides only what the equations leave open. */
void sal_typical_sizes(const SalModel *model, const double *parameters, const double *start,
                       double *sizes);

/* Whether a rule fires where one variable meets a constant level, and if so which. */
bool sal_rule_get_threshold(const SalModel *model, const SalRule *rule, const double *parameters,
                            size_t *variable, double *level);
