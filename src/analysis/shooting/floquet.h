/* The Floquet multipliers of a closed shooting that has its Jacobians and its weights. */
#pragma once

#include "analysis/shooting/monodromy.h"

/* As sal_monodromy_eigenvalues(), and right even where a rare invader falls or rises by more than a
 * double can hold. The small multipliers of a segment that squeezes much are noise. */
GArray *sal_shooting_multipliers(SalShootingWorkspace *workspace, const SalShooting *shooting);

/* The same, at the cost of more segments, with each multiplier either accurate or given as 0. Not
 * with a mesh. */
GArray *sal_shooting_resolved_multipliers(SalShootingWorkspace *workspace,
                                          const SalShooting *shooting);

/* Gives a multiplier as 0. */
static inline void sal_multiplier_clear(SalProductEigenvalue *multiplier)
{
    *multiplier = (SalProductEigenvalue){.log_modulus = -INFINITY, .block = multiplier->block};
}
