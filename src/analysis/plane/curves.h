/* Polylines in the plane of a slice, in the variables' own units. */
#pragma once

#include "analysis/plane/slice.h"

/* Chords stay within this share of the slice from their curve: less than a pixel, even in print. */
#define SAL_FLATNESS 2e-4

typedef struct {
    SalPlanePoint *points; /* at least one; a closed branch repeats its first point */
    size_t n_points;
} SalPolyline;

/* All zero is the empty set. */
typedef struct {
    SalPolyline *branches;
    size_t n_branches;
    bool incomplete; /* the set is too intricate for the work allowed, and detail is missing */
} SalCurves;

void sal_curves_clear(SalCurves *curves);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SalCurves, sal_curves_clear)

/* Appends a copy of the points as a branch, if there are any. */
void sal_curves_add(SalCurves *curves, const SalPlanePoint *points, size_t n_points);

/* Moves all branches of `from`, which is left empty. */
void sal_curves_take(SalCurves *curves, SalCurves *from);

/* Keeps the parts where `keep` holds. It is asked at each vertex, and each cut is bisected. */
typedef bool (*SalKeepFunc)(void *data, SalPlanePoint point);
void sal_curves_filter(SalCurves *curves, SalKeepFunc keep, void *data);

/* Keeps the parts within the slice's closed rectangle. */
void sal_curves_clip(SalCurves *curves, const SalSlice *slice);
