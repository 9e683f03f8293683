/* A coordinate system: the coordinates in which a shooting's equations are linearised and solved.
 *
 * A positive population may be measured by its logarithm. That keeps its relative accuracy when it
 * is tiny, and removes the boundary solution from the equations, so that Newton's method is not
 * drawn to it. Vectors hold the starts of all segments in turn, and then the moving parameter. */
#pragma once

#include "analysis/shooting/orbit.h"
#include "analysis/shooting/shooting.h"
#include "numerics/coordinate.h"

static inline double sal_problem_unit(const SalShootingProblem *problem, size_t i, double x)
{
    return MAX(problem->scales[i], fabs(x));
}

static inline double sal_problem_distance(const SalShootingProblem *problem, const double *a,
                                          const double *b)
{
    double distance = 0;
    for (size_t i = 0; i < problem->n; i++)
        distance = fmax(distance, fabs(a[i] - b[i]) / sal_problem_unit(problem, i, b[i]));
    return distance;
}

bool sal_problem_holds(const SalShootingProblem *problem, const double *state, double margin);
double sal_problem_shape_distance(const SalShootingProblem *problem, const SalOrbit *a,
                                  const SalOrbit *b);
SalOrbit *sal_orbit_copy_measures(const SalOrbit *orbit);

typedef struct {
    size_t n_variables;
    double parameter_unit; /* 0 while the parameter stands still */
    SalCoordinate axes[];  /* for each segment, for each variable; a past shares its variable's */
} SalScaledCoordinates;

/* With every positive population logarithmic. Free it with g_free(). */
SalScaledCoordinates *sal_coordinates_new(const SalShootingProblem *problem,
                                          const SalShooting *shooting);

SalCoordinate sal_coordinates_get(const SalScaledCoordinates *coordinates,
                                  const SalShootingProblem *problem, const SalShooting *shooting,
                                  size_t index);

/* Fills in how far each start is from the finish before it, and returns the vector's length. */
double sal_coordinates_residual(const SalScaledCoordinates *coordinates,
                                const SalShootingProblem *problem, const SalShooting *shooting,
                                double *residual);

/* One more equation, on the first segment's variables and the parameter. */
typedef struct {
    const double *row;   /* n + 1 entries, or NULL to hold the parameter */
    bool may_leave_zero; /* else a variable that nothing moves off 0 stays there exactly */
} SalBorder;

/* Solves the linearised equations in place for each of `n_sides` vectors of sal_shooting_size() + 1
 * entries. With the residual on the right, the solution is Newton's step. The shooting's segments
 * must have their derivatives. */
bool sal_coordinates_solve(const SalScaledCoordinates *coordinates, SalShootingWorkspace *workspace,
                           const SalShooting *shooting, SalBorder border, double *sides,
                           size_t n_sides);

/* Where those equations are nearly singular: the direction in which they are, with 1 as its largest
 * entry. NULL on failure. */
double *sal_coordinates_find_null_vector(const SalScaledCoordinates *coordinates,
                                         SalShootingWorkspace *workspace,
                                         const SalShooting *shooting, SalBorder border);
