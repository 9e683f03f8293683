/* Whether a model has the period that it states. */
#pragma once

#include "model/model.h"

/* Refuses, with the place, values under which an equation or a rule does not repeat after
 * sal_model_forcing_period(). The error is a SAL_MODEL_ERROR_VALUE, and its message has the word
 * "period". A period that is right to six digits passes.
 *
 * A model with no `period` statement, or no common period, passes: there is nothing to check. A
 * history need not repeat, since it is part of the start. A call takes one pass over the model's
 * expressions, or none if t does not occur in them. `error` may be NULL. */
bool sal_model_check_period(const SalModel *model, const double *parameters, GError **error);
