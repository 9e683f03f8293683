/* Figures that carry the model file that made them. sal_model_load() opens them. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* A copy of a PNG or SVG file with `text` in it. Any other kind of file comes back unchanged. */
GBytes *sal_embedded_insert(GBytes *figure, const char *text);

bool sal_embedded_is_figure(GBytes *file);

/* The text in a figure. It is an error if there is none, or it is damaged. */
char *sal_embedded_extract(GBytes *figure, GError **error);
