/* Damped Newton's method on many shootings at once, so that their segments share the solver's
 * lanes. */
#pragma once

#include "analysis/shooting/coordinates.h"

/* Sets closed[c] for each shooting that closes. Those have then been run, with their Jacobians, and
 * unless `rough`, from the starts that they now have. */
void sal_shootings_close(SalShootingWorkspace *workspace, SalShooting *const *shootings,
                         size_t n_shootings, bool rough, bool *closed);

/* One shooting, at the full tolerance. */
bool sal_shooting_close(SalShootingWorkspace *workspace, SalShooting *shooting);

/* Whether an autonomous shooting has shrunk onto an equilibrium, or a point where impulses pile up.
 */
bool sal_shooting_has_collapsed(const SalShooting *shooting);
