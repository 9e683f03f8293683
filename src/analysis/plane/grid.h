/* Samples of a range that may be far wider than the part of it in which anything happens. */
#pragma once

#include <glib.h>

#include "numerics/weights.h"

/* A range up to this many times a variable's typical size is sampled evenly. */
#define SAL_EVEN_SIZES 16

/* `n_points` (at least 2) even points of `range`, ends included, as rising doubles. Each cell is
 * then halved until it is no wider than if the range were SAL_EVEN_SIZES of its own units, which
 * grades the grid geometrically towards 0. The floor of `weight` must be positive. */
GArray *sal_graded_grid(SalRange range, SalWeight weight, size_t n_points);
