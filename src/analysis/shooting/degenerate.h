/* Orbits with a multiplier at 1: members of families, folds, and near misses beyond folds. */
#pragma once

#include "analysis/shooting/orbit.h"
#include "analysis/shooting/shooting.h"

/* Whether a multiplier is 1 to within its error. */
bool sal_orbit_is_degenerate(const SalShootingProblem *problem, const SalOrbit *orbit);

/* For both, `shooting` is the orbit's, with its Jacobians. */
bool sal_orbit_is_in_family(const SalOrbit *orbit, SalShootingWorkspace *workspace,
                            const SalShooting *shooting);

/* Makes the orbit neutral if its stability changes within the uncertainty of its position. */
void sal_orbit_check_stability(SalOrbit *orbit, SalShootingWorkspace *workspace,
                               const SalShooting *shooting);

/* Whether a shooting that seemed about to close failed for a plain reason: it lies just beyond a
 * fold, or Newton's steps were short only because it grazes an impulse set. */
bool sal_shooting_is_near_miss(const SalShootingProblem *problem, const SalShooting *shooting);
