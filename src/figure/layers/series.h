/* A run over time as a line, which becomes a band where its oscillations cannot be told apart. */
#pragma once

#include "figure/layers/orbits.h"

/* Returns the path of the flow, which belongs to the sheet. */
const SalPath *sal_draw_series(SalSheet *sheet, const SalPlot *plot, SalRuns runs, size_t variable,
                               SalPen pen);
