/* Boxes, as in TeX: marks placed around the left end of a baseline. Lengths are in ems of the main
 * type, and y grows downwards. Private to this folder. */
#pragma once

#include <pango/pangocairo.h>

#include "figure/math/notation.h"

/* The height of a minus sign and of a fraction's bar, and the bar's thickness. */
#define SAL_MATH_AXIS 0.253
#define SAL_MATH_RULE 0.05

typedef struct {
    double width, ascent, descent;
    double slant;  /* the part of the width that only the top of an italic letter takes up */
    GArray *marks; /* NULL while there are none */
} SalBox;

void sal_box_clear(SalBox *box);

/* The shaped texts that boxes refer to. It must outlive them. */
typedef struct SalTypeCase SalTypeCase;
SalTypeCase *sal_type_case_new(void);
void sal_type_case_free(SalTypeCase *type);

SalBox sal_box_text(SalTypeCase *type, const char *text, bool is_italic);
SalBox sal_box_rule(double width);

/* A bracket that reaches from `top` to `bottom`. */
SalBox sal_box_fence(SalFence fence, bool closes, double top, double bottom);

/* Takes `inner`. */
SalBox sal_box_radical(SalBox inner);

/* Takes `part`, puts its origin at (x, y), and enlarges the box to hold it. */
void sal_box_put(SalBox *box, SalBox part, double x, double y);

/* The same, on the baseline after a `gap`. */
static inline void sal_box_append(SalBox *box, double gap, SalBox part)
{
    sal_box_put(box, part, box->width + gap, 0);
}

/* Takes `box`. */
SalBox sal_box_scale(SalBox box, double factor);

/* Draws in the current source, with the box's origin at cairo's. */
void sal_box_draw(const SalBox *box, cairo_t *cr);
