/* The board holds the pictures: the chosen view in the centre, the time series under it, and
 * beside it a companion view over the findings. It tells the scene controller which views are
 * shown. */
#pragma once

#include "app/slider-analysis.h"
#include "app/views/canvas.h"
#include "app/views/toolbar.h"

#define SAL_TYPE_BOARD (sal_board_get_type())
G_DECLARE_FINAL_TYPE(SalBoard, sal_board, SAL, BOARD, GtkBox)

/* Once, before it is shown. */
void sal_board_attach(SalBoard *self, SalSceneController *controller,
                      SalSliderAnalysis *slider_analysis);

/* A presentation has no controls and no findings, and puts the companion beside the series. */
void sal_board_arrange(SalBoard *self, bool has_side, bool is_presenting);

/* The picture that has the focus, or else the central one. */
SalCanvas *sal_board_get_canvas(SalBoard *self);
SalToolbar *sal_board_get_toolbar(SalBoard *self);

/* Between the centre and the side, and between the centre and the series. */
GtkPaned *sal_board_get_columns(SalBoard *self);
GtkPaned *sal_board_get_rows(SalBoard *self);
