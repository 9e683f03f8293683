/* Letters come from Pango. Brackets and radicals that grow are drawn here as outlines, so that
 * they need no font with a MATH table and keep their weight at any height. */
#include "figure/math/box.h"

#include <math.h>
#include <string.h>

#include "figure/math/names.h"

/* Texts are shaped once at this size, without hinting, and scaled from it. */
#define SHAPING_SIZE 64.0

#define HAIRLINE 0.035
#define STEM 0.075
#define MAX_TEXT_LENGTH 60

typedef enum {
    MARK_TEXT,
    MARK_RULE,
    MARK_FENCE,
    MARK_RADICAL,
} MarkKind;

/* An outline fills its width and height from the top left corner at (x, y). */
typedef struct {
    MarkKind kind;
    double x, y, scale;
    double width, height;
    PangoLayoutLine *line;
    SalFence fence;
    bool closes;
} Mark;

struct SalTypeCase {
    PangoContext *context;
    GHashTable *layouts[2]; /* upright and italic: text → PangoLayout */
};

SalTypeCase *sal_type_case_new(void)
{
    SalTypeCase *type = g_new(SalTypeCase, 1);
    type->context = pango_font_map_create_context(pango_cairo_font_map_get_default());
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    pango_cairo_context_set_font_options(type->context, options);
    cairo_font_options_destroy(options);
    pango_context_set_round_glyph_positions(type->context, FALSE);
    for (size_t i = 0; i < G_N_ELEMENTS(type->layouts); i++)
        type->layouts[i] = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_object_unref);
    return type;
}

void sal_type_case_free(SalTypeCase *type)
{
    for (size_t i = 0; i < G_N_ELEMENTS(type->layouts); i++)
        g_hash_table_unref(type->layouts[i]);
    g_object_unref(type->context);
    g_free(type);
}

static PangoLayoutLine *shape(SalTypeCase *type, const char *text, bool is_italic)
{
    PangoLayout *layout = g_hash_table_lookup(type->layouts[is_italic], text);
    if (layout == NULL) {
        g_autoptr(PangoFontDescription) font = pango_font_description_new();
        pango_font_description_set_family(font, SAL_MATH_FONT);
        pango_font_description_set_style(font, is_italic ? PANGO_STYLE_ITALIC : PANGO_STYLE_NORMAL);
        pango_font_description_set_absolute_size(font, SHAPING_SIZE * PANGO_SCALE);
        const glong length = g_utf8_strlen(text, -1);
        g_autofree char *start = g_utf8_substring(text, 0, MIN(length, MAX_TEXT_LENGTH));
        g_autofree char *shown = g_strconcat(start, length > MAX_TEXT_LENGTH ? "…" : "", NULL);
        layout = pango_layout_new(type->context);
        pango_layout_set_font_description(layout, font);
        pango_layout_set_single_paragraph_mode(layout, TRUE);
        pango_layout_set_text(layout, g_strdelimit(shown, "\n\t", ' '), -1);
        g_hash_table_insert(type->layouts[is_italic], g_strdup(text), layout);
    }
    return pango_layout_get_line_readonly(layout, 0);
}

void sal_box_clear(SalBox *box)
{
    g_clear_pointer(&box->marks, g_array_unref);
}

static SalBox box_of(Mark mark, double width, double ascent, double descent)
{
    SalBox box = {width, ascent, descent, .marks = g_array_new(FALSE, FALSE, sizeof(Mark))};
    mark.scale = 1;
    g_array_append_val(box.marks, mark);
    return box;
}

SalBox sal_box_text(SalTypeCase *type, const char *text, bool is_italic)
{
    const double em = SHAPING_SIZE * PANGO_SCALE;
    PangoLayoutLine *line = shape(type, text, is_italic);
    PangoRectangle ink, logical;
    pango_layout_line_get_extents(line, &ink, &logical);

    /* A text italic is cut to set words. As symbols, its letters need room on both sides. */
    const double left = is_italic ? fmax(0, 0.015 - ink.x / em) : 0;
    const double slant = is_italic ? fmax(0, 0.025 + (ink.x + ink.width - logical.width) / em) : 0;
    SalBox box = box_of((Mark){MARK_TEXT, left, .line = line}, left + logical.width / em + slant,
                        fmax(0, -ink.y / em), fmax(0, (ink.y + ink.height) / em));
    box.slant = slant;
    return box;
}

SalBox sal_box_rule(double width)
{
    const Mark mark = {MARK_RULE, 0, -SAL_MATH_RULE / 2, .width = width, .height = SAL_MATH_RULE};
    return box_of(mark, width, SAL_MATH_RULE / 2, SAL_MATH_RULE / 2);
}

SalBox sal_box_fence(SalFence fence, bool closes, double top, double bottom)
{
    const double height = bottom - top, growth = fmin(height, 3);
    const double width = fence == SAL_FENCE_BARS    ? SAL_MATH_RULE
                         : fence == SAL_FENCE_CURLY ? 0.21 + 0.08 * growth
                         : fence == SAL_FENCE_ROUND ? 0.14 + 0.1 * growth
                                                    : 0.17 + 0.035 * growth;
    const double inside = fence == SAL_FENCE_BARS ? 0.09 : 0.035;
    const double outside = 0.06 + 0.03 * growth;
    const Mark mark = {MARK_FENCE,      closes ? inside : outside, top,
                       .width = width,  .height = height,          .fence = fence,
                       .closes = closes};
    return box_of(mark, inside + width + outside, -top, bottom);
}

SalBox sal_box_radical(SalBox inner)
{
    const double top = -fmax(inner.ascent, 0.55) - 0.17 - SAL_MATH_RULE;
    const double bottom = fmax(inner.descent, 0.05) + 0.05;
    const double width = 0.55 + 0.1 * fmin(bottom - top, 3);
    SalBox box = box_of((Mark){MARK_RADICAL, 0.05, top, .width = width, .height = bottom - top},
                        width + 0.05, -top + SAL_MATH_RULE, bottom);
    sal_box_put(&box, sal_box_rule(inner.width + 0.14), width + 0.03, top + SAL_MATH_RULE / 2);
    sal_box_put(&box, inner, width + 0.1, 0);
    box.width += 0.06;
    return box;
}

void sal_box_put(SalBox *box, SalBox part, double x, double y)
{
    box->width = fmax(box->width, x + part.width);
    box->ascent = fmax(box->ascent, part.ascent - y);
    box->descent = fmax(box->descent, part.descent + y);
    box->slant = part.slant;
    if (part.marks == NULL)
        return;
    for (size_t i = 0; i < part.marks->len; i++) {
        g_array_index(part.marks, Mark, i).x += x;
        g_array_index(part.marks, Mark, i).y += y;
    }
    if (box->marks == NULL)
        box->marks = g_steal_pointer(&part.marks);
    else
        g_array_append_vals(box->marks, part.marks->data, part.marks->len);
    sal_box_clear(&part);
}

SalBox sal_box_scale(SalBox box, double factor)
{
    for (size_t i = 0; box.marks != NULL && i < box.marks->len; i++) {
        Mark *mark = &g_array_index(box.marks, Mark, i);
        mark->x *= factor;
        mark->y *= factor;
        mark->scale *= factor;
    }
    return (SalBox){box.width * factor, box.ascent * factor, box.descent * factor,
                    box.slant * factor, box.marks};
}

/* Each of these traces the upper half of an opening bracket, around its middle at y = 0. */

static void trace_round(cairo_t *cr, double w, double h)
{
    const double stem = STEM + 0.012 * fmin(h, 2), bend = fmin(h, 1.4);
    cairo_move_to(cr, 0, 0);
    cairo_line_to(cr, 0, bend - h);
    cairo_curve_to(cr, 0, 0.5 * bend - h, 0.4 * w, 0.19 * bend - h, w - 0.015, -h);
    cairo_line_to(cr, w, 0.02 - h);
    cairo_curve_to(cr, 0.35 * w + 0.7 * stem, 0.24 * bend - h, stem, 0.52 * bend - h, stem,
                   bend - h);
    cairo_line_to(cr, stem, 0);
}

static void trace_curly(cairo_t *cr, double w, double h)
{
    const double a = (w - STEM) / 2, b = a + STEM, bend = fmin(0.42 * h, 0.36);
    cairo_move_to(cr, 0, 0);
    cairo_line_to(cr, 0, -0.01);
    cairo_curve_to(cr, 0.7 * a, -0.2 * bend, a, -0.5 * bend, a, -bend);
    cairo_line_to(cr, a, bend - h);
    cairo_curve_to(cr, a, 0.3 * bend - h, b, 0.05 * bend - h, w, -h);
    cairo_line_to(cr, w, 0.02 - h);
    cairo_curve_to(cr, b + 0.3 * a, 0.22 * bend - h, b, 0.5 * bend - h, b, bend - h);
    cairo_line_to(cr, b, -bend);
    cairo_curve_to(cr, b, -0.4 * bend, a + 0.1 * STEM, -0.12 * bend, 0.25 * a, 0);
}

static void trace_fence(cairo_t *cr, const Mark *mark)
{
    const double w = mark->width, h = mark->height / 2;
    cairo_translate(cr, mark->closes ? w : 0, h);
    cairo_scale(cr, mark->closes ? -1 : 1, 1);
    if (mark->fence == SAL_FENCE_ROUND || mark->fence == SAL_FENCE_CURLY) {
        for (int half = 0; half < 2; half++) {
            (mark->fence == SAL_FENCE_ROUND ? trace_round : trace_curly)(cr, w, h);
            cairo_close_path(cr);
            cairo_scale(cr, 1, -1);
        }
        return;
    }
    cairo_rectangle(cr, 0, -h, fmin(w, 0.9 * STEM), 2 * h);
    if (mark->fence == SAL_FENCE_SQUARE || mark->fence == SAL_FENCE_CEILING)
        cairo_rectangle(cr, 0, -h, w, HAIRLINE);
    if (mark->fence == SAL_FENCE_SQUARE || mark->fence == SAL_FENCE_FLOOR)
        cairo_rectangle(cr, 0, h - HAIRLINE, w, HAIRLINE);
}

static void trace_radical(cairo_t *cr, double w, double h)
{
    const double hook = h - fmin(0.52 * h, 0.9), foot = 0.52 * w;
    cairo_move_to(cr, 0, hook + 0.1);
    cairo_line_to(cr, 0.25 * w, hook);
    cairo_line_to(cr, foot + 0.012, h - 0.16 * h);
    cairo_line_to(cr, w - 0.035, 0);
    cairo_line_to(cr, w, 0);
    cairo_line_to(cr, w, SAL_MATH_RULE);
    cairo_line_to(cr, foot + 0.015, h);
    cairo_line_to(cr, foot - 0.025, h);
    cairo_line_to(cr, 0.25 * w - 0.07, hook + 0.085);
    cairo_line_to(cr, 0.015, hook + 0.13);
}

static void draw_mark(const Mark *mark, cairo_t *cr)
{
    cairo_new_path(cr);
    if (mark->kind == MARK_TEXT) {
        cairo_scale(cr, 1 / SHAPING_SIZE, 1 / SHAPING_SIZE);
        cairo_move_to(cr, 0, 0);
        pango_cairo_show_layout_line(cr, mark->line);
    } else if (mark->kind == MARK_RULE) {
        cairo_rectangle(cr, 0, 0, mark->width, mark->height);
    } else if (mark->kind == MARK_FENCE) {
        trace_fence(cr, mark);
    } else {
        trace_radical(cr, mark->width, mark->height);
    }
    if (mark->kind != MARK_TEXT)
        cairo_fill(cr);
}

void sal_box_draw(const SalBox *box, cairo_t *cr)
{
    for (size_t i = 0; box->marks != NULL && i < box->marks->len; i++) {
        const Mark *mark = &g_array_index(box->marks, Mark, i);

        /* Scripts of scripts of scripts end up too small for a font, and for the eye. */
        if (mark->scale < 0.01)
            continue;
        cairo_save(cr);
        cairo_set_fill_rule(cr, CAIRO_FILL_RULE_WINDING);
        cairo_translate(cr, mark->x, mark->y);
        cairo_scale(cr, mark->scale, mark->scale);
        draw_mark(mark, cr);
        cairo_restore(cr);
    }
    cairo_new_path(cr);
}
