/* Turns a sheet's items into calls of cairo. */
#include <math.h>

#include "figure/draw/sheet.h"

/* More dots than this make a vector file large and slow, and are drawn as an image. */
#define MAX_VECTOR_DOTS 1500

/* Cairo takes time that grows faster than a path's length where the path crosses itself. */
#define STROKE_CHUNK 96

static void stroke(const SalSheet *sheet, cairo_t *cr, const SalItem *item)
{
    const SalPath *path = item->path;
    sal_ink_set_pen(&sheet->ink, cr, item->pen);
    size_t n_traced = 0;
    for (size_t i = 0; i < path->vertices->len; i++) {
        const SalVertex *vertex = sal_path_vertex(path, i);
        const bool may_break = vertex->is_first || item->pen.dash == SAL_DASH_SOLID;
        if (++n_traced > STROKE_CHUNK && may_break && !sheet->device.is_vector) {
            cairo_stroke(cr);
            n_traced = 0;
            if (!vertex->is_first) {
                /* A little overlap hides the seam. */
                const SalVertex *last = vertex - 1, *before = last->is_first ? last : last - 1;
                const double length = sal_pixel_distance(before->at, last->at);
                const SalPixel from =
                    sal_pixel_mix(last->at, before->at, fmin(1, sheet->ink.unit / (length + 1e-9)));
                cairo_move_to(cr, from.x, from.y);
                cairo_line_to(cr, last->at.x, last->at.y);
            }
        }
        if (vertex->is_first)
            cairo_move_to(cr, vertex->at.x, vertex->at.y);
        else
            cairo_line_to(cr, vertex->at.x, vertex->at.y);
    }
    cairo_stroke(cr);
}

static GArray *list_text_rects(const SalSheet *sheet, SalRect area)
{
    GArray *rects = g_array_new(FALSE, FALSE, sizeof(SalRect));
    for (size_t i = 0; i < sheet->items->len; i++) {
        const SalItem *item = &g_array_index(sheet->items, SalItem, i);
        const SalRect rect = sal_rect_grow(item->rect, 0.25 * sheet->ink.em);
        if (item->kind == SAL_ITEM_TEXT && sal_rects_meet(item->rect, area))
            g_array_append_val(rects, rect);
    }
    return rects;
}

static void draw_field(const SalSheet *sheet, cairo_t *cr, const SalItem *item)
{
    static const SalPixel outline[] = {{0, 0.022},     {0.7, 0.034},  {0.66, 0.135}, {1, 0},
                                       {0.66, -0.135}, {0.7, -0.034}, {0, -0.022}};
    g_autoptr(GArray) texts = list_text_rects(sheet, item->path->clip);
    sal_set_colour(cr, item->pen.colour);
    for (size_t i = 1; i < item->path->vertices->len; i += 2) {
        const SalPixel from = sal_path_vertex(item->path, i - 1)->at;
        const SalPixel to = sal_path_vertex(item->path, i)->at;
        const SalRect box = {fmin(from.x, to.x), fmin(from.y, to.y), fabs(to.x - from.x),
                             fabs(to.y - from.y)};
        bool is_covered = false;
        for (size_t k = 0; k < texts->len && !is_covered; k++)
            is_covered = sal_rects_meet(box, g_array_index(texts, SalRect, k));
        if (is_covered)
            continue;
        cairo_new_sub_path(cr);
        for (size_t k = 0; k < G_N_ELEMENTS(outline); k++) {
            const SalPixel corner =
                sal_pixel_turn(from, (SalPixel){to.x - from.x, to.y - from.y}, 1, outline[k]);
            cairo_line_to(cr, corner.x, corner.y);
        }
        if (!sheet->device.is_vector)
            cairo_fill(cr);
    }
    cairo_fill(cr);
}

static void paint_image(cairo_t *cr, cairo_surface_t *image, SalRect rect)
{
    const int width = cairo_image_surface_get_width(image);
    const int height = cairo_image_surface_get_height(image);
    if (width == 0 || height == 0)
        return;
    cairo_save(cr);
    cairo_translate(cr, rect.x, rect.y);
    cairo_scale(cr, rect.width / width, rect.height / height);
    cairo_set_source_surface(cr, image, 0, 0);
    cairo_pattern_set_filter(cairo_get_source(cr), CAIRO_FILTER_NEAREST);
    cairo_paint(cr);
    cairo_restore(cr);
}

/* Each pixel's alpha becomes the greatest cover that a dot gives it. */
static void stamp(cairo_surface_t *image, SalPixel at, double radius, const uint32_t shades[256])
{
    uint32_t *pixels = (uint32_t *)cairo_image_surface_get_data(image);
    const ptrdiff_t stride = cairo_image_surface_get_stride(image) / 4;
    const int right = MIN((int)(at.x + radius + 0.5), cairo_image_surface_get_width(image) - 1);
    const int bottom = MIN((int)(at.y + radius + 0.5), cairo_image_surface_get_height(image) - 1);
    for (int y = MAX(0, (int)(at.y - radius - 0.5)); y <= bottom; y++)
        for (int x = MAX(0, (int)(at.x - radius - 0.5)); x <= right; x++) {
            const double cover =
                radius + 0.5 - sal_pixel_distance(at, (SalPixel){x + 0.5, y + 0.5});
            const uint32_t shade = shades[(int)(255 * CLAMP(cover, 0, 1))];
            pixels[y * stride + x] = MAX(pixels[y * stride + x], shade);
        }
}

static void draw_dots(const SalSheet *sheet, cairo_t *cr, const SalItem *item)
{
    const SalPath *dots = item->path;
    const double radius = item->pen.width * sheet->ink.weight / 2;
    if (dots->vertices->len <= MAX_VECTOR_DOTS) {
        sal_ink_set_pen(&sheet->ink, cr, item->pen);
        cairo_set_line_cap(cr, CAIRO_LINE_CAP_ROUND);
        for (size_t i = 0; i < dots->vertices->len; i++) {
            /* Not every viewer draws a line of no length. */
            cairo_move_to(cr, sal_path_vertex(dots, i)->at.x, sal_path_vertex(dots, i)->at.y);
            cairo_rel_line_to(cr, 0.02, 0);
            if (!sheet->device.is_vector)
                cairo_stroke(cr);
        }
        cairo_stroke(cr);
        return;
    }
    /* Few levels of grey, so that the image compresses well. */
    uint32_t shades[256];
    for (size_t i = 0; i < 256; i++) {
        SalColour colour = item->pen.colour;
        colour.alpha *= sheet->device.is_vector ? round(i / 85.0) / 3 : i / 255.0;
        shades[i] = sal_colour_pack(colour);
    }
    SalRect area = sal_rect_grow(dots->clip, radius);
    cairo_surface_t *image = sal_device_new_image(&sheet->device, &area);
    const double scale = sheet->device.scale;
    for (size_t i = 0; i < dots->vertices->len && cairo_surface_status(image) == 0; i++) {
        const SalPixel at = sal_path_vertex(dots, i)->at;
        stamp(image, (SalPixel){(at.x - area.x) * scale, (at.y - area.y) * scale}, radius * scale,
              shades);
    }
    cairo_surface_mark_dirty(image);
    paint_image(cr, image, area);
    cairo_surface_destroy(image);
}

static void draw_item(const SalSheet *sheet, cairo_t *cr, const SalItem *item)
{
    switch (item->kind) {
    case SAL_ITEM_STROKE:
        stroke(sheet, cr, item);
        break;
    case SAL_ITEM_FILL:
        sal_set_colour(cr, item->pen.colour);
        sal_path_trace(item->path, cr);
        cairo_fill(cr);
        break;
    case SAL_ITEM_FIELD:
        draw_field(sheet, cr, item);
        break;
    case SAL_ITEM_DOTS:
        draw_dots(sheet, cr, item);
        break;
    case SAL_ITEM_MARK:
        sal_ink_draw_mark(&sheet->ink, cr, item->mark, item->rect.x, item->rect.y);
        break;
    case SAL_ITEM_IMAGE:
        paint_image(cr, item->image, item->rect);
        break;
    case SAL_ITEM_TEXT:
        if (item->has_halo)
            sal_text_draw_halo(item->text, cr, sheet->ink.paper, item->rect.x, item->rect.y,
                               0.16 * sheet->ink.em);
        sal_text_draw(item->text, cr, item->pen.colour, item->rect.x, item->rect.y);
        break;
    case SAL_ITEM_UPRIGHT_TEXT:
        sal_text_draw_upright(item->text, cr, item->pen.colour, item->rect.x, item->rect.y);
        break;
    }
}

void sal_sheet_render(const SalSheet *sheet, cairo_t *cr)
{
    cairo_save(cr);
    cairo_new_path(cr);
    for (SalDepth depth = 0; depth < SAL_N_DEPTHS; depth++)
        for (size_t i = 0; i < sheet->items->len; i++) {
            const SalItem *item = &g_array_index(sheet->items, SalItem, i);
            if (item->depth == depth && (item->path == NULL || item->path->vertices->len > 0))
                draw_item(sheet, cr, item);
        }
    cairo_restore(cr);
}
