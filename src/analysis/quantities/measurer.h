/* A measurer finds the values of formulas in parameters and measurements, such as quantities and
 * the sides of conditions. It keeps its compiled systems between calls, and belongs to one thread.
 */
#pragma once

#include "analysis/quantities/reading.h"
#include "analysis/quantities/spec.h"
#include "eval/isa.h"

typedef struct SalMeasurer SalMeasurer;

/* Of `spec` it needs only the model after this call. See sal_solver_new() for the choice of `isa`.
 */
SalMeasurer *sal_measurer_new(const SalQuantitySpec *spec, SalIsa isa);
void sal_measurer_free(SalMeasurer *measurer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalMeasurer, sal_measurer_free)

/* `slots` holds `n` sets of values, one after another, and `readings` gets a row of n_formulas for
 * each. A row does not depend on the others. False if it was cancelled, and they are then void. */
bool sal_measurer_run(SalMeasurer *measurer, const double *slots, size_t n, SalReading *readings,
                      GCancellable *cancellable);

/* The model's measurements at the last call's first set of values. Unused ones are void. */
const SalReading *sal_measurer_get_measurements(const SalMeasurer *measurer);
