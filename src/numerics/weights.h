/* Error weights: the size against which an error or a difference in one component is measured.
 *
 * This is SUNDIALS' weight vector (Hindmarsh et al., ACM TOMS 31, 2005) with the absolute part
 * taken from the solution itself, so that no result depends on the units of a variable or on the
 * range over which it is drawn or searched. */
#pragma once

#include <math.h>
#include <stddef.h>

#include "numerics/range.h"

typedef struct {
    /* Below this size, errors count absolutely. It is 0 for a population, whose errors are
     * relative however small it is. */
    double floor;
} SalWeight;

/* The change that counts as 1 near the value `x`. It is 0 for a population at 0. */
static inline double sal_weight_unit(SalWeight weight, double x)
{
    return fabs(x) > weight.floor ? fabs(x) : weight.floor;
}

/* The weight of a component that may pass through 0, from the values that it takes. */
static inline SalWeight sal_weight_of_extent(SalRange extent)
{
    return (SalWeight){.floor = fmax(fabs(extent.lo), fabs(extent.hi))};
}

/* |a - b| in the unit of the larger of the two; 0 if they are equal. */
static inline double sal_weight_distance(SalWeight weight, double a, double b)
{
    return a == b ? 0 : fabs(a - b) / sal_weight_unit(weight, fmax(fabs(a), fabs(b)));
}

/* The largest such distance between two states, or NaN if a component is NaN. */
static inline double sal_weights_distance(const SalWeight *weights, const double *a,
                                          const double *b, size_t n)
{
    double largest = 0;
    for (size_t i = 0; i < n && !isnan(largest); i++) {
        const double distance = sal_weight_distance(weights[i], a[i], b[i]);
        largest = distance <= largest ? largest : distance;
    }
    return largest;
}
