/* Closes shootings by Newton's method, many at once so that they share the solver's lanes. */
#pragma once

#include "analysis/shooting/shooting.h"

/* With a greater gain, rounding alone leaves a gap in a shooting that is as closed as it can be. */
#define SAL_STEEP_GAIN 1e10

/* Sets closed[c] for each shooting that closes. Those have then been run with their Jacobians and
 * weighed, and unless `loosely`, from the starts that they now have. A loose iteration may move a
 * guess onto a face where populations are 0. The log is told why each of the others failed. */
void sal_shootings_close(SalShootingWorkspace *workspace, SalShooting *const *shootings,
                         size_t n_shootings, bool loosely, bool *closed);

/* One shooting, at the full tolerance. */
bool sal_shooting_close(SalShootingWorkspace *workspace, SalShooting *shooting);
