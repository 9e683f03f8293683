/* Basins of attraction, as the portrait's ground. */
#pragma once

#include "figure/frame/contents.h"

void sal_draw_basins(SalSheet *sheet, const SalFrame *frame);

/* Where a start at this point of the portrait leads, in plain text; or NULL. The caller frees it.
 */
char *sal_describe_basin_at(const SalScene *scene, const double point[2]);

SalThing sal_name_basin(const SalFrame *frame, size_t plot, const double point[2]);
