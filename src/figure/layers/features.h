/* The portrait's fixed curves: isoclines, M and N, switching lines, and the model's drawings. */
#pragma once

#include "analysis/plane/curves.h"
#include "figure/frame/contents.h"

void sal_draw_features(SalSheet *sheet, const SalFrame *frame);

void sal_hit_find_impulse_set(SalHitSearch *search);
void sal_hit_find_phase_set(SalHitSearch *search);

/* Curves in the plot's own coordinates. */
SalPath *sal_trace_curves(const SalSheet *sheet, const SalPlot *plot, const SalCurves *curves);
