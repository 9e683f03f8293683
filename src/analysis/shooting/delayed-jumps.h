/* Orbits of a delay model whose state impulses follow one another within the delay.
 *
 * The past then holds jumps whose times move with the state, which a fixed mesh cannot express. For
 * order 1, those times are solved for outside Newton's method, and join the monodromy matrix as
 * further variables. */
#pragma once

#include "analysis/shooting/shooting.h"

/* Whether the shooting has such a jump, or under forcing any state impulse at all. */
bool sal_shooting_has_moving_jump(const SalShootingProblem *problem, const SalShooting *shooting);

/* Lays the mesh of a shooting with one impulse for its own period, and closes it. */
bool sal_shooting_close_with_delayed_jumps(SalShootingWorkspace *workspace, SalShooting *shooting);

/* As sal_shooting_multipliers(), for a shooting that has been closed so. */
GArray *sal_shooting_multipliers_with_delayed_jumps(SalShootingWorkspace *workspace,
                                                    const SalShooting *shooting);
