/* One cell of a sweep, as it is delivered. */
#pragma once

#include "analysis/attractor/attractor.h"

typedef struct {
    size_t index;     /* in the grid, the first axis slowest */
    double varied[2]; /* the value on each axis */

    /* In a final-state sweep, only its outcome and its state are set. */
    SalAttractor *attractor;
} SalCell;

/* Called on the calling thread for each cell, in order. The cell lasts until it returns. False
 * stops the sweep. */
typedef bool (*SalCellFunc)(void *data, const SalCell *cell);
