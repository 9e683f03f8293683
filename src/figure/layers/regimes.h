/* A map's classes of cells, with their colours: by regime, and by what dies out. */
#pragma once

#include "figure/layers/cells.h"

extern const SalClassing sal_regime_classing;
extern const SalClassing sal_extinction_classing;
