/* Whether two computations have found one orbit. */
#pragma once

#include "analysis/shooting/workspace.h"

/* How far apart two orbits are by period, means and extents, which need no common phase. */
double sal_orbit_shape_distance(const SalShootingProblem *problem, const SalOrbit *a,
                                const SalOrbit *b);

/* Whether `a` is `b` to within `merge_tolerance` in units, perhaps from another point or several
 * times round.
 */
bool sal_orbit_is_same(const SalShootingProblem *problem, const SalOrbit *a, const SalOrbit *b,
                       double merge_tolerance);
