/* The zero set of one function, by subdividing the slice's rectangle. */
#pragma once

#include "analysis/plane/curves.h"
#include "analysis/plane/probe.h"

/* `jet` gives the function and its two derivatives, and holds the slice. Branches may overhang the
 * rectangle slightly. */
void sal_contour_trace(SalProbe *jet, const SalSlice *slice, SalCurves *curves);
