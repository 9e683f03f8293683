/* A shooting from a state on or near a periodic solution. */
#pragma once

#include "analysis/shooting/orbit.h"
#include "analysis/shooting/shooting.h"

/* A shooting that is ready for sal_shooting_close(), or NULL if the run from the guess does not
 * come round. In a delay model the past comes from a transient, so the solution must attract. */
SalShooting *sal_shooting_from_guess(SalShootingWorkspace *workspace, const SalOrbitGuess *guess);
