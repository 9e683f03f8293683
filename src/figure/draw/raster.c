#include "figure/draw/raster.h"

#include "scene/axis.h"

/* In the device's pixels. Wider lines would show that their corners are not joined. */
#define WIDEST 3.2
#define SHORTEST 3000

/* How much of each pixel is covered, from 0 to 255. */
typedef struct {
    cairo_surface_t *surface;
    uint8_t *pixels;
    int size[2];
    ptrdiff_t steps[2]; /* to the next pixel across and down */
    SalRect area;
    double scale;
} Mask;

static Mask mask_new(const SalSheet *sheet, const SalPath *path, double margin)
{
    SalRange x = SAL_EMPTY_RANGE, y = SAL_EMPTY_RANGE;
    for (size_t i = 0; i < path->vertices->len; i++) {
        sal_range_add(&x, sal_path_vertex(path, i)->at.x);
        sal_range_add(&y, sal_path_vertex(path, i)->at.y);
    }
    Mask mask = {.scale = sheet->device.scale};
    mask.area =
        sal_rect_grow((SalRect){x.lo, y.lo, x.hi - x.lo, y.hi - y.lo}, margin + 1 / mask.scale);
    mask.surface = sal_device_new_image(&sheet->device, CAIRO_FORMAT_A8, &mask.area);
    mask.pixels = cairo_image_surface_get_data(mask.surface);
    mask.size[0] = cairo_image_surface_get_width(mask.surface);
    mask.size[1] = cairo_image_surface_get_height(mask.surface);
    mask.steps[0] = 1;
    mask.steps[1] = cairo_image_surface_get_stride(mask.surface);
    return mask;
}

static SalPixel mask_place(const Mask *mask, SalPixel at)
{
    return (SalPixel){(at.x - mask->area.x) * mask->scale, (at.y - mask->area.y) * mask->scale};
}

static void cover(uint8_t *pixel, double share)
{
    const uint8_t value = (uint8_t)(255 * CLAMP(share, 0, 1));
    *pixel = MAX(*pixel, value);
}

static void enter(cairo_t *cr, cairo_surface_t *image, SalRect rect)
{
    cairo_save(cr);
    cairo_translate(cr, rect.x, rect.y);
    cairo_scale(cr, rect.width / MAX(cairo_image_surface_get_width(image), 1),
                rect.height / MAX(cairo_image_surface_get_height(image), 1));
}

void sal_raster_paint(cairo_t *cr, cairo_surface_t *image, SalRect rect)
{
    enter(cr, image, rect);
    cairo_set_source_surface(cr, image, 0, 0);
    cairo_pattern_set_filter(cairo_get_source(cr), CAIRO_FILTER_NEAREST);
    cairo_paint(cr);
    cairo_restore(cr);
}

/* Viewers of SVG do not agree on masks, so a vector file gets a coloured image. It has four levels
 * of cover, which compress well. */
static void embed_mask(cairo_t *cr, const Mask *mask, SalColour colour)
{
    uint32_t shades[4];
    for (size_t i = 0; i < 4; i++)
        shades[i] = sal_colour_pack(
            (SalColour){colour.red, colour.green, colour.blue, colour.alpha * i / 3});
    cairo_surface_t *image =
        cairo_image_surface_create(CAIRO_FORMAT_ARGB32, mask->size[0], mask->size[1]);
    uint32_t *pixels = (uint32_t *)cairo_image_surface_get_data(image);
    for (ptrdiff_t y = 0; y < mask->size[1] && pixels != NULL; y++)
        for (ptrdiff_t x = 0; x < mask->size[0]; x++)
            pixels[y * mask->size[0] + x] =
                shades[(mask->pixels[y * mask->steps[1] + x] + 42) / 85];
    cairo_surface_mark_dirty(image);
    sal_raster_paint(cr, image, mask->area);
    cairo_surface_destroy(image);
}

static void mask_finish(Mask *mask, const SalSheet *sheet, cairo_t *cr, SalColour colour)
{
    cairo_surface_mark_dirty(mask->surface);
    if (sheet->device.is_vector) {
        embed_mask(cr, mask, colour);
    } else {
        cairo_pattern_t *pattern = cairo_pattern_create_for_surface(mask->surface);
        cairo_pattern_set_filter(pattern, CAIRO_FILTER_NEAREST);
        enter(cr, mask->surface, mask->area);
        sal_set_colour(cr, colour);
        cairo_mask(cr, pattern);
        cairo_restore(cr);
        cairo_pattern_destroy(pattern);
    }
    cairo_surface_destroy(mask->surface);
}

bool sal_raster_suits(const SalSheet *sheet, const SalSheetItem *item)
{
    const double scale = sheet->device.scale;
    const SalDash dash = item->pen.dash;
    return !sheet->device.is_vector && item->pen.width * sheet->ink.weight * scale <= WIDEST &&
           (dash == SAL_DASH_SOLID || dash == SAL_DASH_SHORT) &&
           sal_path_length(item->path, 0, item->path->vertices->len) * scale > SHORTEST;
}

typedef struct {
    double width;
    double dash, period; /* a period of 0 is a solid line */
    double travelled;
} Nib;

/* Steps along the segment's longer axis, and covers the pixels beside each step by their distance
 * from the line. */
static void draw_segment(const Mask *mask, Nib *nib, SalPixel a, SalPixel b)
{
    const double length = sal_pixel_distance(a, b);
    const size_t major = fabs(b.y - a.y) > fabs(b.x - a.x), minor = 1 - major;
    const double from[2] = {a.x, a.y}, to[2] = {b.x, b.y};
    const double run = to[major] - from[major];
    if (run == 0)
        return;
    const double slope = (to[minor] - from[minor]) / run, cosine = fabs(run) / length;
    const double radius = nib->width / 2 + 0.5, reach = radius / cosine, most = fmin(nib->width, 1);
    const double overlap = 0.3 * nib->width * fabs(slope);
    const int first = MAX((int)(fmin(from[major], to[major]) - overlap + 0.5), 0);
    const int end = MIN((int)(fmax(from[major], to[major]) + overlap + 0.5), mask->size[major]);
    for (int i = first; i < end; i++) {
        const double along = i + 0.5 - from[major], centre = from[minor] + slope * along;
        double ink = 1;
        if (nib->period > 0) {
            const double turns = (nib->travelled + fabs(along) / cosine + 0.5) / nib->period;
            const double phase = (turns - (double)(int64_t)turns) * nib->period;
            ink = MIN(MIN(phase, nib->dash + 1 - phase), 1);
        }
        const int last = MIN((int)(centre + reach - 0.5), mask->size[minor] - 1);
        for (int k = MAX((int)(centre - reach + 0.5), 0); k <= last && ink > 0; k++) {
            const double share = radius - fabs(k + 0.5 - centre) * cosine;
            cover(&mask->pixels[i * mask->steps[major] + k * mask->steps[minor]],
                  ink * MIN(share, most));
        }
    }
    nib->travelled += length;
}

void sal_raster_stroke(const SalSheet *sheet, cairo_t *cr, const SalSheetItem *item)
{
    const double width = item->pen.width * sheet->ink.weight;
    Mask mask = mask_new(sheet, item->path, width);
    double dashes[4] = {0};
    sal_ink_set_pen(&sheet->ink, cr, item->pen);
    cairo_get_dash(cr, dashes, NULL);
    Nib nib = {width * mask.scale, dashes[0] * mask.scale, (dashes[0] + dashes[1]) * mask.scale};
    for (size_t i = 0; i < item->path->vertices->len && mask.pixels != NULL; i++) {
        const SalVertex *vertex = sal_path_vertex(item->path, i);
        if (vertex->is_first)
            nib.travelled = 0;
        else
            draw_segment(&mask, &nib, mask_place(&mask, vertex[-1].at),
                         mask_place(&mask, vertex->at));
    }
    mask_finish(&mask, sheet, cr, item->pen.colour);
}

void sal_raster_dots(const SalSheet *sheet, cairo_t *cr, const SalSheetItem *item)
{
    const double half = item->pen.width * sheet->ink.weight / 2;
    Mask mask = mask_new(sheet, item->path, half);
    const double radius = half * mask.scale + 0.5;
    for (size_t i = 0; i < item->path->vertices->len && mask.pixels != NULL; i++) {
        const SalPixel at = mask_place(&mask, sal_path_vertex(item->path, i)->at);
        const int right = MIN((int)(at.x + radius), mask.size[0] - 1);
        const int bottom = MIN((int)(at.y + radius), mask.size[1] - 1);
        for (int y = MAX(0, (int)(at.y - radius)); y <= bottom; y++)
            for (int x = MAX(0, (int)(at.x - radius)); x <= right; x++)
                cover(&mask.pixels[y * mask.steps[1] + x],
                      radius - sal_pixel_distance(at, (SalPixel){x + 0.5, y + 0.5}));
    }
    mask_finish(&mask, sheet, cr, item->pen.colour);
}
