/* A run over time as a line, which becomes a band where its oscillations cannot be told apart. */
#pragma once

#include "figure/layers/orbits.h"

void sal_draw_series(SalSheet *sheet, const SalPlot *plot, SalRuns runs, size_t variable,
                     SalPen pen);
