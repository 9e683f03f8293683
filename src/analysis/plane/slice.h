/* A slice: the rectangle of two variables that a portrait shows, with all else held. */
#pragma once

#include "model/model.h"

typedef struct {
    double x, y;
} SalPlanePoint;

/* The two variables are those that the prepared object was made for. */
typedef struct {
    const double *parameters;
    const double *state; /* every variable's held value; may be NULL in a planar model */
    double t;
    SalRange ranges[2]; /* lo < hi, and 0 < lo where logarithmic */
    bool logarithmic[2];
    double linear_within[2]; /* if not 0, the axis is graded: it shows asinh(x/linear_within) */
} SalSlice;

/* The model's own ranges of its first two variables, at time 0. */
SalSlice sal_slice_of_model(const SalModel *model, const double *parameters);

/* Between the plane and the unit square that the rectangle appears as. */
SalPlanePoint sal_slice_from_unit(const SalSlice *slice, SalPlanePoint unit);
SalPlanePoint sal_slice_to_unit(const SalSlice *slice, SalPlanePoint point);
