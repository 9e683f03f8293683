/* The equations of multiple shooting, in scaled coordinates, and their linearisation.
 *
 * A positive population is measured by its logarithm. That keeps its relative accuracy when it is
 * tiny, and removes the boundary solution from the equations, so that Newton's method is not drawn
 * to it. Vectors hold the starts of all segments in turn. */
#pragma once

#include "analysis/shooting/shooting.h"
#include "numerics/coordinate.h"

/* One for each entry of the vector, from the shooting's weights. Free it with g_free(). */
SalCoordinate *sal_shooting_coordinates(const SalShootingProblem *problem,
                                        const SalShooting *shooting);

/* Fills in how far each start is from the finish before it, and returns the vector's length. */
double sal_shooting_residual(const SalShooting *shooting, const SalCoordinate *coordinates,
                             double *residual);

/* Solves the linearised equations in place. With the residual on the right, the solution is
 * Newton's correction. The segments must have their Jacobians. */
bool sal_shooting_solve(SalShootingWorkspace *workspace, const SalShooting *shooting,
                        const SalCoordinate *coordinates, double *side);
