/* Crowds of lines and dots, drawn straight into a mask. Cairo finds the exact outline of a stroke,
 * and for a chaotic orbit that takes several times as long as a frame lasts. */
#pragma once

#include "figure/draw/sheet.h"

/* Whether a stroke is long and thin enough for sal_raster_stroke() to be quicker and look alike. */
bool sal_raster_suits(const SalSheet *sheet, const SalSheetItem *item);

void sal_raster_stroke(const SalSheet *sheet, cairo_t *cr, const SalSheetItem *item);
void sal_raster_dots(const SalSheet *sheet, cairo_t *cr, const SalSheetItem *item);

/* With sharp edges between the image's pixels. */
void sal_raster_paint(cairo_t *cr, cairo_surface_t *image, SalRect rect);
