/* The border between the two sides of something that is known on a grid. */
#pragma once

#include "analysis/plane/curves.h"

typedef enum {
    SAL_OUTSIDE,
    SAL_INSIDE,
    SAL_SIDE_UNKNOWN, /* the border ends at the cells around it */
} SalGridSide;

typedef struct {
    size_t counts[2];     /* of vertices along each axis */
    const uint8_t *sides; /* a SalGridSide for each vertex, the first axis slowest */

    /* Where the border crosses the edge from the vertex `at` to the next along `axis`. */
    SalPlanePoint (*cross)(void *data, const size_t at[2], size_t axis);
    void *data;
} SalBorderGrid;

/* Appends its branches, each with the inside on its left. */
void sal_border_trace(const SalBorderGrid *grid, SalCurves *curves);
