/* Special stations between two neighbours on a branch. */
#pragma once

#include "analysis/follow/station.h"

/* Two examined stations that are alike, `b` ahead of `a`, and a chart for both. */
typedef struct {
    const SalChart *chart;
    const SalStation *a, *b;
} SalStride;

/* The station at which the parameter has a value between theirs, or NULL. */
SalStation *sal_stride_land(SalCourse *course, SalStride stride, double value);

/* Whether more happens to the spectrum than one bifurcation explains. */
bool sal_stride_is_crowded(const SalCourse *course, SalStride stride);

/* Appends the stations of its bifurcations, in order. False if one could not be located. */
bool sal_stride_find_bifurcations(SalCourse *course, SalStride stride, GPtrArray *stations);
