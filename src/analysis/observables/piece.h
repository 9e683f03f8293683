/* A stretch of time over which a function is one polynomial. */
#pragma once

#include "numerics/range.h"
#include "solve/dense.h"

typedef struct {
    const SalDense *curve;
    double length;   /* the time in which the curve's argument goes from 0 to 1 */
    double from, to; /* the part of [0, 1] that is meant */
} SalCurvePiece;

/* Its least and greatest value, at its ends or between them. */
SalRange sal_curve_piece_extent(const SalCurvePiece *piece);

/* Bounds that hold all its values, and are much cheaper to find. */
SalInterval sal_curve_piece_bounds(const SalCurvePiece *piece);
