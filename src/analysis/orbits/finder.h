/* The finder's insides, which the continuation shares. */
#pragma once

#include "analysis/equilibria/equilibria.h"
#include "analysis/orbits/orbits.h"
#include "analysis/orbits/solution-set.h"

SalShootingWorkspace *sal_orbit_finder_get_workspace(SalOrbitFinder *finder);
SalEquilibriumFinder *sal_orbit_finder_get_equilibria(SalOrbitFinder *finder);

/* As sal_orbit_finder_run(), which leaves its workspace loaded with the spec's values. Sets the
 * `status` and `failure` of `set`, and leaves the orbits in the solution set. */
SalSolutionSet *sal_orbit_finder_search(SalOrbitFinder *finder, const SalOrbitSpec *spec,
                                        bool with_cycles, GCancellable *cancellable,
                                        SalOrbitSet *set);
