/* A stretch of time over which a function is one polynomial. */
#pragma once

#include "solve/dense.h"

typedef struct {
    const SalDense *curve;
    double length;   /* the time in which the curve's argument goes from 0 to 1 */
    double from, to; /* the part of [0, 1] that is meant */
} SalCurvePiece;
