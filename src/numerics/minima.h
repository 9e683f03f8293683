/* Extremes of a function of one variable. */
#pragma once

#include "numerics/roots.h"

/* The vertex of the parabola through three points, in any order. It is not finite if they lie on a
 * line, and need not lie between them. */
SalFunctionValue sal_parabola_vertex(SalFunctionValue a, SalFunctionValue b, SalFunctionValue c);

/* The local extreme between `a` and `c`: a minimum if `b`, which lies between them, is lower than
 * both, a maximum if it is higher, and otherwise `b` itself. The result is never worse than `b`,
 * and is the best so far if the function ceases to be finite. */
SalFunctionValue sal_extreme_between(SalScalarFunc function, void *data, SalFunctionValue a,
                                     SalFunctionValue b, SalFunctionValue c,
                                     SalTolerance tolerance);
