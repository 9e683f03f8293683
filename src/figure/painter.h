/* The painter: the one way from a scene to cairo, for the screen and for every kind of file. */
#pragma once

#include <cairo.h>

#include "figure/draw/style.h"
#include "figure/frame/overlay.h"
#include "figure/frame/things.h"
#include "figure/views.h"

/* A painter keeps the text that it has set, and where it last put each label, so that labels
 * hold still during a drag. Keep one for each widget. It belongs to the thread that made it. */
typedef struct SalPainter SalPainter;

SalPainter *sal_painter_new(void);
void sal_painter_free(SalPainter *painter);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalPainter, sal_painter_free)

/* Draws a view from (0, 0) to (width, height). A view with nothing to show says why. The caller
 * owns the frame. */
SalFrame *sal_painter_draw(SalPainter *painter, cairo_t *cr, const SalScene *scene, SalView view,
                           const SalStyle *style, double width, double height);

/* A small portrait or time series with no text, on a new image that the caller owns. It computes
 * the quick stage on the calling thread. `exploration` may be NULL for the model's own. NULL if
 * it was cancelled. */
cairo_surface_t *sal_thumbnail_new(const SalModel *model, const SalExploration *exploration,
                                   SalTheme theme, int width, int height, int scale,
                                   GCancellable *cancellable);
