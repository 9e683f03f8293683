/* The zero set of one function, by subdividing the slice's rectangle. */
#pragma once

#include "analysis/plane/curves.h"
#include "analysis/plane/evaluator.h"

/* `value` gives the function, and `jet` its two derivatives as well. Both hold the slice. Branches
 * may overhang the rectangle slightly. */
void sal_contour_trace(SalPlaneEvaluator *value, SalPlaneEvaluator *jet, const SalSlice *slice,
                       SalCurves *curves);
