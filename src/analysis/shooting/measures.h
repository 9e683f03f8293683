/* From a closed shooting to an orbit: its points, observables, multipliers, criterion and path. */
#pragma once

#include "analysis/shooting/orbit.h"
#include "analysis/shooting/shooting.h"

/* An orbit without multipliers, from a shooting that has been weighed. Its observed values are NaN,
 * and its extents rough, unless the last run took measures. */
SalOrbit *sal_orbit_new(const SalShootingProblem *problem, const SalShooting *shooting);

/* Takes SalProductEigenvalue, and also sets the stability. */
void sal_orbit_set_multipliers(SalOrbit *orbit, const SalShootingProblem *problem,
                               const GArray *multipliers);

/* `shooting` has its measures, and `orbit` its multipliers. */
void sal_orbit_add_criterion(SalOrbit *orbit, SalShootingWorkspace *workspace,
                             const SalShooting *shooting);

void sal_orbit_add_path(SalOrbit *orbit, SalShootingWorkspace *workspace,
                        const SalShooting *shooting);
