#include "figure/draw/text.h"

#include <math.h>
#include <string.h>

#include "figure/draw/live-text.h"

#define FAMILIES "STIX,STIX Two Text,STIXGeneral,Times New Roman,Noto Serif CJK SC,serif"
#define LINE_HEIGHT 1.22
#define CAP_HEIGHT 0.66 /* of the size, in these families */

#define BACKSPACE "\uFFFC" /* the character that stands for an object */

/* Far more than one picture has, so that a drag sets only the numbers that change. */
#define MAX_CACHED 600

/* More than four lines of any figure hold. A longer name would take seconds to set. */
#define MAX_CHARACTERS 2000

struct SalTypesetter {
    PangoContext *context;
    GHashTable *texts;
    double scale;
    bool as_outlines;
};

static void text_free(void *data)
{
    SalText *text = data;
    g_object_unref(text->layout);
    g_free(text);
}

SalTypesetter *sal_typesetter_new(void)
{
    SalTypesetter *typesetter = g_new0(SalTypesetter, 1);
    typesetter->context = pango_font_map_create_context(pango_cairo_font_map_get_default());
    typesetter->texts = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, text_free);
    typesetter->scale = 1;

    /* The same outlines in every kind of file, and no coloured fringes in a PNG. */
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    pango_cairo_context_set_font_options(typesetter->context, options);
    cairo_font_options_destroy(options);
    return typesetter;
}

void sal_typesetter_free(SalTypesetter *typesetter)
{
    g_hash_table_unref(typesetter->texts);
    g_object_unref(typesetter->context);
    g_free(typesetter);
}

void sal_typesetter_begin(SalTypesetter *typesetter, double scale, bool as_outlines)
{
    if (scale != typesetter->scale || as_outlines != typesetter->as_outlines ||
        g_hash_table_size(typesetter->texts) > MAX_CACHED)
        g_hash_table_remove_all(typesetter->texts);
    typesetter->scale = scale;
    typesetter->as_outlines = as_outlines;
}

static void measure(SalText *text, double size)
{
    const double unit = PANGO_SCALE * text->scale;
    PangoRectangle ink, logical;
    pango_layout_get_extents(text->layout, &ink, &logical);
    PangoLayoutIter *iter = pango_layout_get_iter(text->layout);
    text->rise = pango_layout_iter_get_baseline(iter) / unit - CAP_HEIGHT * size;
    while (!pango_layout_iter_at_last_line(iter))
        pango_layout_iter_next_line(iter);
    text->height = pango_layout_iter_get_baseline(iter) / unit - text->rise;
    pango_layout_iter_free(iter);

    text->width = MAX(logical.x + logical.width, ink.x + ink.width) / unit;
    text->above = fmax(0, text->rise - ink.y / unit);
    text->below = fmax(0, (ink.y + ink.height) / unit - text->rise - text->height);
}

/* Markup takes a number below 1024 for a factor. */
static int line_height(double size)
{
    return (int)fmax(LINE_HEIGHT * size, 2048);
}

/* Puts a blank of `width` in place of a character. */
static void hide(PangoLayout *layout, size_t offset, size_t length, int width)
{
    PangoAttribute *shape =
        pango_attr_shape_new(&(PangoRectangle){0}, &(PangoRectangle){.width = width});
    shape->start_index = offset;
    shape->end_index = offset + length;
    pango_attr_list_insert(pango_layout_get_attributes(layout), shape);
}

/* The fonts' own scripts are too small to read in a figure, and a superscript after a subscript
 * should stand above it. `size` is in Pango's units. */
static void set_markup(PangoLayout *layout, const char *markup, double size)
{
    g_autoptr(GString) text = g_string_new(markup);
    g_autofree char *sub = g_strdup_printf("<span size='72%%' rise='%d'>", (int)(-0.2 * size));
    g_autofree char *sup = g_strdup_printf("<span size='72%%' rise='%d'>", (int)(0.38 * size));
    g_autofree char *small =
        g_strdup_printf("<span size='85%%' line_height='%d'>", line_height(0.85 * size));
    g_string_replace(text, "</sub><sup>", "</sub>" BACKSPACE "<sup>", 0);
    g_string_replace(text, "</sup><sub>", "</sup>" BACKSPACE "<sub>", 0);
    g_string_replace(text, "<small>", small, 0);
    g_string_replace(text, "</small>", "</span>", 0);
    g_string_replace(text, "<sub>", sub, 0);
    g_string_replace(text, "<sup>", sup, 0);
    g_string_replace(text, "</sub>", "</span>", 0);
    g_string_replace(text, "</sup>", "</span>", 0);

    /* After a Chinese first letter Pango lines fonts up by their lower edges, which lifts Latin
     * ones off the baseline. So a hidden Latin letter comes first. */
    const bool is_led = g_regex_match_simple("\\p{Lo}", markup, 0, 0);
    g_autofree char *whole = g_strdup_printf("<span line_height='%d'>%s%s</span>",
                                             line_height(size), is_led ? "x" : "", text->str);
    pango_layout_set_markup(layout, whole, -1);
    if (pango_layout_get_character_count(layout) > MAX_CHARACTERS) {
        g_autofree char *head = g_utf8_substring(pango_layout_get_text(layout), 0, MAX_CHARACTERS);
        pango_layout_set_text(layout, head, -1);
    }
    if (is_led)
        hide(layout, 0, 1, 0);
    const char *plain = pango_layout_get_text(layout);
    for (const char *c = strstr(plain, BACKSPACE); c != NULL; c = strstr(c + 1, BACKSPACE))
        hide(layout, c - plain, strlen(BACKSPACE), (int)(-0.26 * size));
}

/* Glyphs are set on whole pixels of the device, since cairo's images can place them nowhere else.
 */
static SalText *text_new(SalTypesetter *typesetter, const char *markup, double size,
                         double max_width, int max_lines)
{
    SalText *text = g_new0(SalText, 1);
    text->scale = typesetter->scale;
    text->as_outlines = typesetter->as_outlines;
    text->layout = pango_layout_new(typesetter->context);

    PangoFontDescription *font = pango_font_description_new();
    pango_font_description_set_family_static(font, FAMILIES);
    pango_font_description_set_absolute_size(font, fmax(1, size * text->scale) * PANGO_SCALE);
    pango_layout_set_font_description(text->layout, font);
    pango_font_description_free(font);

    set_markup(text->layout, markup, size * text->scale * PANGO_SCALE);
    pango_layout_set_auto_dir(text->layout, FALSE);
    if (max_width > 0) {
        pango_layout_set_width(text->layout, (int)(max_width * text->scale * PANGO_SCALE));
        pango_layout_set_wrap(text->layout, PANGO_WRAP_WORD_CHAR);
        pango_layout_set_height(text->layout, -max_lines);
        pango_layout_set_ellipsize(text->layout, PANGO_ELLIPSIZE_END);
    }
    measure(text, size);
    return text;
}

static const SalText *look_up(SalTypesetter *typesetter, const char *markup, double size,
                              double max_width, int max_lines)
{
    char *key = g_strdup_printf("%d %d %d %s", (int)(64 * size), (int)max_width, max_lines, markup);
    SalText *text = g_hash_table_lookup(typesetter->texts, key);
    if (text != NULL) {
        g_free(key);
        return text;
    }
    text = text_new(typesetter, markup, size, max_width, max_lines);
    g_hash_table_insert(typesetter->texts, key, text);
    return text;
}

const SalText *sal_typesetter_fit(SalTypesetter *typesetter, const char *markup, double size,
                                  double max_width, int max_lines)
{
    const SalText *text = look_up(typesetter, markup, size, 0, 1);
    if (max_width <= 0 || text->width <= max_width)
        return text;
    return look_up(typesetter, markup, size, max_width, max_lines);
}

/* Saves the context, and moves it to where the layout begins. */
static void enter(const SalText *text, cairo_t *cr, SalColour colour, double x, double y,
                  double angle)
{
    cairo_save(cr);
    cairo_translate(cr, round(x * text->scale) / text->scale, round(y * text->scale) / text->scale);
    cairo_rotate(cr, angle);
    cairo_scale(cr, 1 / text->scale, 1 / text->scale);
    cairo_move_to(cr, 0, -round(text->rise * text->scale));
    sal_set_colour(cr, colour);
}

static void show(const SalText *text, cairo_t *cr, SalColour colour, double x, double y,
                 double angle)
{
    enter(text, cr, colour, x, y, angle);
    if (sal_live_text_is_on(cr)) {
        sal_live_text_add(cr, text->layout, colour);
        cairo_new_path(cr);
    } else if (text->as_outlines) {
        pango_cairo_layout_path(cr, text->layout);
        cairo_fill(cr);
    } else {
        pango_cairo_show_layout(cr, text->layout);
        cairo_new_path(cr);
    }
    cairo_restore(cr);
}

void sal_text_draw(const SalText *text, cairo_t *cr, SalColour colour, double x, double y)
{
    show(text, cr, colour, x, y, 0);
}

void sal_text_draw_upright(const SalText *text, cairo_t *cr, SalColour colour, double x, double y)
{
    show(text, cr, colour, x, y + text->width / 2, -G_PI_2);
}

void sal_text_draw_halo(const SalText *text, cairo_t *cr, SalColour colour, double x, double y,
                        double reach)
{
    if (sal_live_text_is_on(cr)) {
        /* Each script's rim is painted over the letters before it, and so must be thin. */
        sal_live_text_set_halo(cr, colour, reach);
        return;
    }
    enter(text, cr, colour, x, y, 0);
    pango_cairo_layout_path(cr, text->layout);
    cairo_set_dash(cr, NULL, 0, 0);
    cairo_set_line_width(cr, 2 * reach * text->scale);
    cairo_set_line_join(cr, CAIRO_LINE_JOIN_ROUND);
    cairo_set_tolerance(cr, 0.4);
    cairo_stroke(cr);
    cairo_restore(cr);
}
