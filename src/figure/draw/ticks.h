/* Round ticks for an axis, and numbers as they are printed. */
#pragma once

#include "scene/axis.h"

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
