/* What canvas.c, which draws, shares with canvas-input.c. */
#pragma once

#include "app/controllers/pointer-actions.h"
#include "app/views/canvas.h"

/* Steps of a zoom may come faster than pictures, so they add up against the frame of the first. */
typedef struct {
    SalFrame *frame; /* or NULL */
    double factor;
    SalPixel shift;
} SalMotion;

struct _SalCanvas {
    GtkWidget parent;
    GtkLabel *readout;
    GtkWidget *menu;
    GtkGesture *drag;

    SalSceneController *controller;
    SalView view;
    SalPainter *painter;
    GskRenderNode *picture;   /* NULL when it must be drawn again */
    int width, height, scale; /* of the picture */
    SalFrame *frame;          /* of the last picture, or NULL */
    guint hover_again; /* an idle, since a new picture may have something else under the pointer */

    SalPixel mouse;
    SalPixel pointer; /* the mouse or the crosshair */
    bool has_pointer;
    bool has_crosshair; /* the keys moved it */
    SalPixel menu_pixel;

    SalPixel press;
    bool is_shifted;
    SalDragTarget target;
    SalFrame *drag_frame; /* while the button is down */
    bool is_dragging;
    SalMotion motion;
    double pinch; /* the scale so far of a touchpad's pinch */
};

void sal_canvas_class_add_input(GtkWidgetClass *class);
void sal_canvas_end_input(SalCanvas *self);

/* Updates the readout, the cursor's shape, and the mark in the other views. */
void sal_canvas_hover(SalCanvas *self);
