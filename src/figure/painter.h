/* The painter: the one way from a scene to cairo, for the screen and for every kind of file. */
#pragma once

#include <cairo.h>

#include "figure/frame.h"
#include "figure/style.h"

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

/* What moves over a finished picture. All zero draws nothing. */
typedef struct {
    SalHit cursor; /* a hit in any view of the same model, which each view marks in its own way */

    bool has_finding; /* one of the frame's scene is highlighted */
    size_t finding;

    bool has_time; /* a point travels along orbit 0 */
    double time;
    bool is_jumping; /* it is `jump` of the way, from 0 to 1, along the impulse at `time` */
    double jump;

    const double *cloud; /* n_cloud states */
    size_t n_cloud;

    const SalTrajectory *ghost; /* or NULL */
} SalOverlay;

/* Draws over the picture that gave `frame`, in its style. It computes and lays out nothing. */
void sal_frame_draw_overlay(const SalFrame *frame, cairo_t *cr, const SalOverlay *overlay);

/* A small portrait or time series with no text, on a new image that the caller owns. It computes
 * the quick stage on the calling thread. `exploration` may be NULL for the model's own. NULL if
 * it was cancelled. */
cairo_surface_t *sal_thumbnail_new(const SalModel *model, const SalExploration *exploration,
                                   SalTheme theme, int width, int height, int scale,
                                   GCancellable *cancellable);
