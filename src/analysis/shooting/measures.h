/* From a closed shooting to an orbit: its points, means, yields, criterion and path. */
#pragma once

#include "analysis/shooting/shooting.h"

/* An orbit without multipliers, from a shooting whose last run took its measures. For an
 * equilibrium, one of period 0. */
SalOrbit *sal_orbit_new(const SalShootingProblem *problem, const SalShooting *shooting);

/* Without multipliers or path. */
SalOrbit *sal_orbit_copy_measures(const SalOrbit *orbit);

/* Also sets the stability. */
void sal_orbit_set_multipliers(SalOrbit *orbit, const SalShootingProblem *problem,
                               const GArray *multipliers);

/* `shooting` has its Jacobians and its measures. */
void sal_orbit_add_criterion(SalOrbit *orbit, SalShootingWorkspace *workspace,
                             const SalShooting *shooting);

void sal_orbit_add_path(SalOrbit *orbit, SalShootingWorkspace *workspace,
                        const SalShooting *shooting);
