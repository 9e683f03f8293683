/* The search with its shootings, for a continuation to start from. */
#pragma once

#include "analysis/orbits/orbits.h"
#include "analysis/orbits/solution-set.h"

/* As sal_orbit_finder_run(), but it leaves the orbits in the solution set, which must not outlive
 * the finder, and fills in the rest of `set`, which is all zero at first and must be cleared. */
SalSolutionSet *sal_orbit_finder_search(SalOrbitFinder *finder, const SalOrbitSpec *spec,
                                        bool with_cycles, GCancellable *cancellable,
                                        SalOrbitSet *set);
