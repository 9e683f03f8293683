/* The zero set of any expression over a slice, and the region where a condition is true.
 *
 * A tracer is prepared once for an expression and two axes, and then run for any values. It holds
 * working memory, so each thread needs its own. Delayed values read the present state. */
#pragma once

#include "analysis/plane/curves.h"

typedef struct SalTracer SalTracer;

/* The graph may be freed afterwards. */
SalTracer *sal_tracer_new(const SalGraph *graph, size_t n_variables, const size_t axes[2],
                          SalExpr expr);
void sal_tracer_free(SalTracer *tracer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalTracer, sal_tracer_free)

/* Appends every branch in the closed rectangle. Vertices lie on the set to rounding error, and
 * chords within about 1/5000 of the rectangle. Poles and jumps through zero give no branch, and
 * nor does an area on which the expression vanishes. */
void sal_tracer_run(SalTracer *tracer, const SalSlice *slice, SalCurves *curves);

/* Disjoint closed polygons. Fill them as one path, since they may abut, and do not stroke them. */
typedef struct {
    SalCurves polygons;
    SalPlanePoint anchor; /* a place well inside, for a label; NaN if the region is empty */
} SalArea;

typedef struct SalFiller SalFiller;

SalFiller *sal_filler_new(const SalGraph *graph, size_t n_variables, const size_t axes[2],
                          SalExpr truth);
void sal_filler_free(SalFiller *filler);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalFiller, sal_filler_free)

/* The caller clears the polygons. */
SalArea sal_filler_run(SalFiller *filler, const SalSlice *slice);
