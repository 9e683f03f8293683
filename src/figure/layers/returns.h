/* What the two plots along N share. Each draws f(s) above a base line: the successor plot above
 * zero, and the cobweb above the diagonal, which makes it the return map. */
#pragma once

#include "figure/frame/contents.h"
#include "figure/frame/overlay.h"
#include "scene/section.h"

typedef struct {
    const SalSuccessorCurve *curve; /* NULL if there is no N */
    double base_slope;              /* 0 or 1 */
} SalReturnPlot;

/* NaN if the point does not return. */
double sal_return_height(SalReturnPlot returns, const SalSuccessorPoint *point);

/* NULL, or a translated sentence on why there is nothing to draw. */
const char *sal_returns_obstacle(SalReturnPlot returns);

/* The values of s that the curve covers. */
SalRange sal_returns_get_range(SalReturnPlot returns);

/* The curve, its gaps and its fixed points, into a plot that has its axes. */
void sal_draw_returns(SalSheet *sheet, const SalFrame *frame, SalReturnPlot returns);

void sal_draw_returns_overlay(SalSheet *sheet, const SalFrame *frame, SalReturnPlot returns,
                              const SalOverlay *overlay);
void sal_hit_find_return(SalHitSearch *search, SalReturnPlot returns);
SalReadout sal_read_returns(const SalFrame *frame, SalReturnPlot returns, double s);

/* Rows of s, next, f and time, after `kind` unless that is NULL. */
void sal_table_put_returns(SalTable *table, const char *kind, const SalSuccessorPoint *points,
                           size_t n);
