/* An axis: the map between values and pixels, its round ticks, and numbers as they are printed. */
#pragma once

#include <math.h>

#include "model/model.h"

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

static inline bool sal_range_has(SalRange range, double value)
{
    return value >= range.lo && value <= range.hi;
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

#define SAL_MAX_TICKS 128
#define SAL_NUMBER_SIZE 96

typedef struct {
    double value;
    char markup[SAL_NUMBER_SIZE]; /* empty for a minor tick */
} SalTick;

typedef struct {
    SalTick items[SAL_MAX_TICKS];
    size_t n_items;
} SalTicks;

/* Round values in increasing order, of which about `wanted` have a label, and never fewer than 2.
 * `whole` keeps to integers where the range has two. */
void sal_ticks_choose(SalTicks *ticks, SalRange range, bool logarithmic, bool whole, double wanted);

/* Pango markup with up to `digits` significant digits, a true minus and powers of ten. */
const char *sal_number_markup(char buffer[SAL_NUMBER_SIZE], double value, int digits);
