/* Whether two attractors are the same, and which listed solution an attractor is. All that is
 * compared must be of one model, at the same values of its parameters. */
#pragma once

#include "analysis/attractor/attractor.h"
#include "analysis/equilibria/equilibria.h"
#include "analysis/orbits/orbits.h"

/* False if either is undecided or unbounded. */
bool sal_attractor_is_same(const SalAttractor *a, const SalAttractor *b);

/* The index in the list, or -1 if it is not there. The list may be NULL. A constant state of a
 * timed or forced model may be found among the periodic solutions. */
gssize sal_attractor_find_equilibrium(const SalAttractor *attractor,
                                      const SalEquilibria *equilibria);
gssize sal_attractor_find_orbit(const SalAttractor *attractor, const SalOrbitSet *orbits);
