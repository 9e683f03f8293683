/* A map's classes of cells, with their colours: by regime, and by what dies out. */
#pragma once

#include "figure/layers/cells.h"

extern const SalClassing sal_regime_classing;
extern const SalClassing sal_extinction_classing;

static inline bool sal_cell_has_attractor(const SalSweepGridCell *cell)
{
    return cell->regime != SAL_REGIME_UNDECIDED && cell->regime != SAL_REGIME_UNBOUNDED;
}
