#include "figure/frame/notes.h"

#include "figure/frame/contents.h"
#include "figure/frame/words.h"

/* In ems. */
#define NOTE_WIDTH 16
#define ARROW_GAP 0.3 /* between a text and its arrow */

#define NOTE_LINES 6

/* The 3-D view has no axes across and up, so there a place is a share of the picture each way. */
static SalPixel place(const SalFrame *frame, const double data[2])
{
    return sal_frame_to_pixel(frame, data[0], data[1]);
}

/* From the edge of the box, with its tip at `to`. */
static void draw_arrow(SalSheet *sheet, SalRect box, SalPixel to)
{
    const SalPixel centre = {box.x + box.width / 2, box.y + box.height / 2};
    const SalPen pen = {sheet->ink.text, 0.9};
    SalRange inside = {0, 1};
    sal_clip_between(centre.x, to.x, box.x, box.x + box.width, &inside);
    sal_clip_between(centre.y, to.y, box.y, box.y + box.height, &inside);
    const double length = sal_pixel_distance(centre, to), head = sal_sheet_arrow_tip(sheet, pen);
    if (!(length * (1 - inside.hi) > 2 * head))
        return;
    const SalPixel middle = sal_pixel_mix(to, centre, head / length);
    sal_sheet_line(sheet, SAL_DEPTH_MARKS, pen, sheet->device.bounds,
                   sal_pixel_mix(centre, to, inside.hi), middle);
    sal_sheet_arrow(sheet, SAL_DEPTH_MARKS, pen, middle,
                    (SalPixel){(to.x - centre.x) / length, (to.y - centre.y) / length});
}

static void draw_note(SalSheet *sheet, const SalFrame *frame, const SalNote *note)
{
    const SalPlot *plot = &frame->plots[0];
    const SalRect area = plot->area;
    const double em = sheet->ink.em;
    SalPixel at = place(frame, note->at);
    if (note->view != frame->view || !sal_plot_shows(plot, at))
        return;
    g_autofree char *markup =
        sal_markup_text(note->text, frame->scene->model, frame->scene->exploration->values->slots);
    const SalText *text = sal_typesetter_fit(
        sheet->typesetter, markup, em, CLAMP(area.width - em, em, NOTE_WIDTH * em), NOTE_LINES);

    /* It is centred on its place, but stays within the axes. */
    const double margin = ARROW_GAP * em;
    at.x = fmax(fmin(at.x - text->width / 2, area.x + area.width - text->width - margin),
                area.x + margin);
    at.y = fmax(fmin(at.y - text->height / 2, area.y + area.height - text->height - margin),
                area.y + margin);
    sal_sheet_text(sheet, text, sheet->ink.text, at, 0, 0);
    g_array_index(sheet->items, SalSheetItem, sheet->items->len - 1).has_halo = true;
    const SalRect box = sal_rect_grow((SalRect){at.x, at.y, text->width, text->height}, margin);
    if (sal_plot_shows(plot, place(frame, note->to)))
        draw_arrow(sheet, box, place(frame, note->to));
}

void sal_draw_notes(SalSheet *sheet, const SalFrame *frame)
{
    const SalExploration *exploration = frame->scene->exploration;
    for (size_t i = 0; i < exploration->n_notes && sheet->typesetter != NULL; i++)
        draw_note(sheet, frame, &exploration->notes[i]);
}
