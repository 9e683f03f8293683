/* The zero of a function of one variable between two points where its signs differ. */
#pragma once

typedef double (*SalScalarFunc)(double x, void *data);

/* Brent's method, to within `tolerance` or rounding error. At a pole or a jump it gives that place.
 * NaN if the signs do not differ, or the function has no value on the way. */
double sal_root_in_bracket(SalScalarFunc function, void *data, double a, double b,
                           double tolerance);
