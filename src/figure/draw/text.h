/* Text: Pango markup, set once and then drawn as often as it is needed. */
#pragma once

#include <pango/pangocairo.h>

#include "figure/draw/ink.h"

typedef struct {
    PangoLayout *layout;
    double scale;         /* Pango's units are the device's pixels: so many to a user unit */
    double width, height; /* from the top of the capitals to the last baseline */
    double rise;          /* from the top of the layout to the top of the capitals */
    double above, below;  /* how far the ink goes beyond that height */
    bool as_outlines;
} SalText;

typedef struct SalTypesetter SalTypesetter;

SalTypesetter *sal_typesetter_new(void);
void sal_typesetter_free(SalTypesetter *typesetter);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalTypesetter, sal_typesetter_free)

/* Starts a picture with `scale` device pixels to the unit. Texts set before may be dropped.
 * Letters drawn `as_outlines` take longer, but can stand between an image's pixels. */
void sal_typesetter_begin(SalTypesetter *typesetter, double scale, bool as_outlines);

/* With a `max_width` above 0 it wraps, and ends in an ellipsis after `max_lines`. The text belongs
 * to the typesetter, and lasts until the next picture. */
const SalText *sal_typesetter_fit(SalTypesetter *typesetter, const char *markup, double size,
                                  double max_width, int max_lines);

static inline const SalText *sal_typesetter_set(SalTypesetter *typesetter, const char *markup,
                                                double size)
{
    return sal_typesetter_fit(typesetter, markup, size, 0, 1);
}

/* With the top left of its capitals at (x, y). */
void sal_text_draw(const SalText *text, cairo_t *cr, SalColour colour, double x, double y);

/* The same letters, thickened by `reach`, to part them from what lies beneath. */
void sal_text_draw_halo(const SalText *text, cairo_t *cr, SalColour colour, double x, double y,
                        double reach);

/* Reading upward, with its middle at height y and its capitals' tops at x. */
void sal_text_draw_upright(const SalText *text, cairo_t *cr, SalColour colour, double x, double y);
