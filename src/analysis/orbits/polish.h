/* The last steps from a closed chain to an orbit that can be trusted. */
#pragma once

#include "analysis/orbits/newton.h"

/* Puts at exactly 0 the variables that are 0 but for rounding. It may replace the chain. */
void sal_chain_snap(SalSetting *setting, SalChain **chain);

/* Gives a closed chain the legs or the mesh that it needs, which may replace it, and returns its
 * multipliers as sal_chain_multipliers() does. NULL if the orbit cannot be pinned down. */
GArray *sal_chain_polish(SalSetting *setting, SalChain **chain);
