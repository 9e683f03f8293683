/* Interval arithmetic for the graph's operations.
 *
 * An interval encloses every value that the operation takes where it is defined. Bounds are
 * rounded to nearest, so an enclosure can be short by rounding error. */
#pragma once

#include "model/ops.h"

typedef struct {
    double lo, hi; /* both NaN if defined nowhere, which overflow never causes */
    bool broken;   /* a pole, a jump or the edge of the domain may lie inside */
} SalInterval;

static inline SalInterval sal_interval(double lo, double hi)
{
    return (SalInterval){lo, hi, false};
}

static inline bool sal_interval_has_zero(SalInterval x)
{
    return x.lo <= 0 && x.hi >= 0;
}

/* The enclosure of one of SAL_PURE_OPS. Arguments beyond its arity are ignored. */
SalInterval sal_interval_apply(SalOp op, SalInterval a, SalInterval b, SalInterval c);
