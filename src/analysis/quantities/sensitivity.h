/* The derivatives of a quantity by parameters and starts, at the present values. */
#pragma once

#include "analysis/quantities/derivatives.h"

typedef struct {
    SalReading reading; /* of the quantity */
    size_t n_items;
    SalDerivative items[];
} SalSensitivity;

/* For the spec's one formula, by these slots, or with NULL by all parameters. NULL if cancelled;
 * the caller frees it with g_free(). */
SalSensitivity *sal_sensitivity_compute(const SalQuantitySpec *spec, const size_t *slots,
                                        size_t n_slots, GCancellable *cancellable);
