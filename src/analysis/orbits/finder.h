/* The finder's insides, which the follower shares. */
#pragma once

#include "analysis/orbits/haul.h"
#include "analysis/plane/equilibria.h"

SalSetting *sal_orbit_finder_get_setting(SalOrbitFinder *finder);
SalEquilibriumFinder *sal_orbit_finder_get_equilibria(SalOrbitFinder *finder);

/* As sal_orbit_finder_run(), which leaves its setting loaded with the spec's values. Sets the
 * `status` and `failure` of `set`, and leaves the orbits in the haul. */
SalHaul *sal_orbit_finder_hunt(SalOrbitFinder *finder, const SalOrbitSpec *spec, bool with_cycles,
                               GCancellable *cancellable, SalOrbitSet *set);
