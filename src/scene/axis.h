/* An axis: the map between values and pixels, and the ranges that suit one. */
#pragma once

#include <glib.h>
#include <math.h>

#include "numerics/range.h"

/* Where a logarithmic axis puts what is not positive: far beyond its low end. */
#define SAL_FAR_PIXEL 1e7

typedef struct {
    SalRange range;
    bool logarithmic;
    double from, to;      /* the pixels of range.lo and range.hi */
    double origin, scale; /* derived */
} SalAxis;

/* The nearest range that can be drawn: finite, increasing, not too narrow for distinct ticks, and
 * positive if it is logarithmic. */
SalRange sal_range_mend(SalRange range, bool logarithmic);

/* Empty until something finite is added. */
#define SAL_EMPTY_RANGE ((SalRange){INFINITY, -INFINITY})

static inline void sal_range_add(SalRange *range, double value)
{
    if (isfinite(value)) {
        range->lo = MIN(range->lo, value);
        range->hi = MAX(range->hi, value);
    }
}

/* A range for data that span `range`: a little wider, with round ends, and from 0 if that is near.
 */
SalRange sal_range_round(SalRange range, bool logarithmic);

SalAxis sal_axis(SalRange range, bool logarithmic, double from, double to);

static inline double sal_axis_to_pixel(const SalAxis *axis, double value)
{
    if (axis->logarithmic && value <= 0)
        return axis->from - copysign(SAL_FAR_PIXEL, axis->scale);
    return axis->from + ((axis->logarithmic ? log(value) : value) - axis->origin) * axis->scale;
}

double sal_axis_to_value(const SalAxis *axis, double pixel);

/* The nearest of 1, 2 and 5 times a power of ten. */
double sal_round_step(double step);
