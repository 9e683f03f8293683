/* A derivative, and the two ways to it that sensitivity.h chooses between. */
#pragma once

#include "analysis/quantities/reading.h"
#include "analysis/quantities/spec.h"

typedef struct {
    size_t slot;
    double value;        /* of the slot */
    double derivative;   /* NaN where the quantity has a kink or a jump, or no sure value */
    double elasticity;   /* derivative × value / quantity; NaN also where the quantity is 0 */
    bool is_variational; /* and not from differences */
} SalDerivative;

/* The derivatives of the `used` measurements, whose readings are `measured`, by each of
 * `parameters`: a row for each of the model's measurements. Leaves alone those that it cannot vouch
 * for. */
void sal_variation_derive(const SalQuantitySpec *spec, const bool *used, const SalReading *measured,
                          const size_t *parameters, size_t n_parameters, double *derivatives,
                          GCancellable *cancellable);

/* Fills in those of the derivatives that are NaN, where the quantity is smooth. */
void sal_differences_derive(const SalQuantitySpec *spec, SalDerivative *derivatives,
                            size_t n_derivatives, GCancellable *cancellable);
