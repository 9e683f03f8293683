/* One periodic solution from a state on or near it. */
#pragma once

#include "analysis/shooting/orbit.h"
#include "analysis/shooting/shooting.h"

/* A shooting that is ready for Newton's method, or NULL if the run from the guess does not come
 * round. In a delay model the past comes from a transient, so the solution must attract. */
SalShooting *sal_shooting_from_guess(SalShootingWorkspace *workspace, const SalOrbitGuess *guess);

/* The solution itself, with its multipliers and observables, or NULL. It has the guess's order,
 * even if it repeats sooner. The workspace has been loaded. */
SalOrbit *sal_orbit_from_guess(SalShootingWorkspace *workspace, const SalOrbitGuess *guess);
