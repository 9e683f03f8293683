/* Special points between two neighbours on a branch. */
#pragma once

#include "analysis/continuation/point.h"

/* Two examined points that are alike, `b` ahead of `a`, and a coordinate system for both. */
typedef struct {
    const SalScaledCoordinates *coordinates;
    const SalContinuationPoint *a, *b;
} SalContinuationStep;

/* The point at which the parameter has a value between theirs, or NULL. */
SalContinuationPoint *sal_continuation_step_land(SalContinuation *context, SalContinuationStep step,
                                                 double value);

/* Whether more happens to the spectrum than one bifurcation explains. */
bool sal_continuation_step_is_crowded(const SalContinuation *context, SalContinuationStep step);

/* Appends the points of its bifurcations, in order. False if one could not be located. */
bool sal_continuation_step_find_bifurcations(SalContinuation *context, SalContinuationStep step,
                                             GPtrArray *points);
