/* Floquet multipliers of a chain whose legs have their Jacobians. */
#pragma once

#include "analysis/orbits/chain.h"

/* SalMultiplier, largest first, without the trivial one; with a mesh, the leading ones. NULL if
 * they cannot be computed. */
GArray *sal_chain_multipliers(const SalSetting *setting, const SalChain *chain);

/* The least and the greatest factor by which leg `k` stretches a displacement across the flow. */
SalRange sal_chain_gains(const SalSetting *setting, const SalChain *chain, size_t k);

/* A logarithm of a multiplier's size that is nearer to 0 than this has no sign. */
static inline double sal_neutral_margin(const SalSetting *setting)
{
    return CLAMP(300 * setting->tolerance, 1e-9, 1e-3);
}
