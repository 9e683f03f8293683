/* What the views over varied values share. */
#pragma once

#include "figure/frame/contents.h"
#include "figure/frame/overlay.h"
#include "scene/sweep-grid.h"

/* The measured variable's range: fitted to `seen`, unless the user has chosen one. */
SalScale sal_measured_scale(const SalScene *scene, SalRange seen);

/* A dotted line through every plot, at the value of the slider that is varied. */
void sal_draw_present_value(SalSheet *sheet, const SalFrame *frame);

/* A hit anywhere within the axes. With a grid, it is at the centre of the cell. `grid` may be NULL.
 */
void sal_hit_find_cell(SalHitSearch *search, const SalSweepGrid *grid);

/* The names of the axes: what is varied, and with one of those the measured variable. */
SalReadout sal_read_diagram(const SalFrame *frame, size_t plot);

/* The pointer's mark, wherever in a diagram or a map it is. */
void sal_draw_diagram_overlay(SalSheet *sheet, const SalFrame *frame, const SalOverlay *overlay);
