#include "figure/frame/overlay.h"

#include "figure/frame/contents.h"

void sal_frame_draw_overlay(const SalFrame *frame, cairo_t *cr, const SalOverlay *overlay)
{
    if (frame->n_plots == 0 || frame->view_class->draw_overlay == NULL)
        return;
    SalOverlay usable = *overlay;
    if (usable.ghost != NULL && usable.ghost->n_variables != frame->scene->model->n_variables)
        usable.ghost = NULL;
    g_autoptr(SalSheet) sheet = sal_sheet_new(&frame->ink, sal_device_of(cr, frame->bounds), NULL);
    frame->view_class->draw_overlay(sheet, frame, &usable);
    sal_sheet_render(sheet, cr);
}
