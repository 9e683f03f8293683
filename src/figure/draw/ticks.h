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

/* How one picture writes its numbers. If any axis needs powers of ten for its large numbers, all
 * large numbers have them, and likewise the small ones. All zero uses them only where it must. */
typedef struct {
    bool has_large_powers, has_small_powers;
} SalNumberStyle;

/* Widens the style to serve one more axis. */
void sal_number_style_add(SalNumberStyle *style, SalRange range, bool logarithmic);

/* Round values in increasing order, of which about `wanted` have a label, and never fewer than 2.
 */
void sal_ticks_choose(SalTicks *ticks, SalRange range, bool logarithmic, SalNumberStyle style,
                      double wanted);

/* Pango markup with up to `digits` significant digits, a true minus and powers of ten. */
const char *sal_number_markup(char buffer[SAL_NUMBER_SIZE], double value, int digits);

/* The same in a picture's style. */
const char *sal_number_markup_in(char buffer[SAL_NUMBER_SIZE], double value, int digits,
                                 SalNumberStyle style);
