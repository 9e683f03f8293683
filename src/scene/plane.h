/* The parts that lie in the portrait's rectangle: the direction field and the fixed curves. */
#pragma once

#include "analysis/plane/portrait.h"
#include "scene/contents.h"

/* The field is known at the nodes of a grid with so many cells to a side, and a picture takes
 * every few. With one variable, the rate is known at as many points of a line. */
#define SAL_FIELD_CELLS 60
#define SAL_FIELD_POINTS ((size_t)(SAL_FIELD_CELLS + 1) * (SAL_FIELD_CELLS + 1))

typedef struct {
    unsigned held;                          /* SalHeld */
    SalPlanePoint points[SAL_FIELD_POINTS]; /* by rows, from the bottom left */
    SalPlanePoint rates[SAL_FIELD_POINTS];
} SalDirectionField;

extern const SalPart sal_field_part;    /* SalDirectionField */
extern const SalPart sal_rate_part;     /* the same, along the line of a model with one variable */
extern const SalPart sal_features_part; /* SalFeatures, of the layers that are shown */
