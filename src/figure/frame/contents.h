/* The inside of a frame, for the views. */
#pragma once

#include <glib/gi18n.h>

#include "figure/draw/labels.h"
#include "figure/draw/legend.h"
#include "figure/draw/plot.h"
#include "figure/frame/view.h"
#include "scene/contents.h"
#include "scene/results.h"

/* More lines than this cannot be told apart in one time series. */
#define SAL_MAX_SERIES 24

/* The 3-D view's box is the cube from -0.5 to 0.5, in a parallel projection. */
typedef struct {
    SalAxis axes[3];
    SalPixel centre, edges[3];
    double depths[3]; /* how far each edge leads towards the viewer */
} SalCamera;

struct SalFrame {
    SalScene *scene;
    SalView view;
    const SalViewClass *view_class;
    SalInk ink;
    SalRect bounds;
    SalPlot plots[SAL_MAX_PLOTS];
    size_t n_plots; /* 0 if the view only says why it shows nothing */

    size_t series[SAL_MAX_SERIES]; /* the variables of a time series: in one plot, or one each */
    size_t n_series;
    SalCamera camera; /* of a view whose axes are SAL_AXES_SPACE */
};

SalFrame *sal_frame_new(const SalScene *scene, SalView view, const SalViewClass *view_class,
                        const SalInk *ink, SalRect bounds);

/* The plot that a pixel is in, or is nearest to. */
size_t sal_frame_find_plot(const SalFrame *frame, SalPixel pixel);
