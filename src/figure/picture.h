/* A picture: one view laid out on a sheet, ready to be rendered. Figures put several side by side.
 */
#pragma once

#include "figure/frame/contents.h"
#include "figure/painter.h"

typedef struct {
    SalSheet *sheet; /* its texts belong to the painter */
    SalFrame *frame;
    double header; /* the height that its own keys and title need */
} SalPicture;

typedef struct {
    const SalScene *scene;
    SalView view;
    SalInk ink;
    SalDevice device;
    const char *title;       /* markup, or NULL */
    double least_header;     /* to line up with its neighbours */
    SalSheet *shared_legend; /* or NULL */
} SalPictureSpec;

/* Starts a drawing. The painter's earlier pictures must have been cleared. */
SalTypesetter *sal_painter_begin(SalPainter *painter, const SalDevice *device);

SalPicture sal_painter_compose(SalPainter *painter, const SalPictureSpec *spec);
void sal_picture_clear(SalPicture *panel);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SalPicture, sal_picture_clear)

/* Unless the style is transparent. */
void sal_paint_paper(cairo_t *cr, const SalInk *ink, SalRect bounds);
