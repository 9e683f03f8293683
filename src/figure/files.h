/* Finishing touches to the files that cairo writes. */
#pragma once

#include <glib.h>

/* Records the resolution, so that a page places the picture at its true size. */
void sal_png_set_dpi(GByteArray *png, double dpi);

/* Cuts the coordinates of paths to a hundredth of a point, and drops needless spaces. Cairo
 * writes six decimals, which is nearly half of a file. */
void sal_svg_compact(GByteArray *svg);

/* Puts <text> elements over all else, as a group of their own. */
void sal_svg_add_text(GByteArray *svg, const char *elements);
