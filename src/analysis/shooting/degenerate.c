/* Each question is settled by moving the shooting along the direction in which its equations are
 * nearly singular, which one step of inverse iteration gives.
 *
 * Blind spot: a family that is shorter than the displacement looks like one neutral orbit. */
#include "analysis/shooting/degenerate.h"

#include "analysis/shooting/equations.h"
#include "analysis/shooting/measures.h"
#include "analysis/shooting/monodromy.h"
#include "analysis/shooting/newton.h"
#include "numerics/matrix.h"

/* A multiplier is 1 within so many tolerances, but within these bounds. */
#define DEGENERATE_IN_TOLERANCES 1e4
#define LEAST_DEGENERATE 1e-7
#define MOST_DEGENERATE 1e-3

/* How far along a family its next member is sought, and the share of that by which its points, or
 * for a cycle its shape, must then differ. */
#define NEIGHBOUR 0.04
#define OTHER_POINTS 0.1
#define OTHER_SHAPE 0.003

/* An orbit's position is uncertain by so many tolerances over its multiplier's distance from 1, up
 * to a limit. That matters where this distance is not a hundred times greater. */
#define UNCERTAINTY 10
#define MAX_UNCERTAINTY 1e-3
#define CLEAR_OF_FOLD 100

/* A shooting is beyond a fold if a multiplier is this near to 1. It grazes if it has this gap,
 * which says nothing if it is steep. */
#define NEAR_FOLD 0.05
#define WIDE_GAP 1e-3

bool sal_orbit_is_degenerate(const SalShootingProblem *problem, const SalOrbit *orbit)
{
    return sal_orbit_distance_from_one(orbit) <
           CLAMP(DEGENERATE_IN_TOLERANCES * problem->tolerance, LEAST_DEGENERATE, MOST_DEGENERATE);
}

/* The shooting moved along its null vector, or NULL. The iteration begins with no symmetry. */
static SalShooting *displace(SalShootingWorkspace *workspace, const SalShooting *shooting,
                             double distance)
{
    const size_t total = sal_shooting_size(shooting);
    g_autofree SalCoordinate *coordinates = sal_shooting_coordinates(workspace->problem, shooting);
    g_autofree double *vector = g_new(double, total);
    for (size_t j = 0; j < total; j++)
        vector[j] = 1 + 0.5 * cos((double)(j * j + 1));
    if (!sal_shooting_solve(workspace, shooting, coordinates, vector))
        return NULL;
    const double largest = sal_largest_size(vector, total);
    if (largest == 0)
        return NULL;
    SalShooting *other = sal_shooting_copy(workspace->problem, shooting, shooting->n_segments);
    for (size_t j = 0; j < total; j++)
        *sal_shooting_entry(other, j) = sal_coordinate_advance(
            coordinates[j], *sal_shooting_entry(shooting, j), distance * vector[j] / largest);
    return other;
}

/* The orbit that a shooting with its Jacobians would be, without refinement, or NULL. */
static SalOrbit *unrefined_orbit(const SalShootingProblem *problem, const SalShooting *shooting)
{
    g_autoptr(GArray) multipliers = sal_monodromy_eigenvalues(problem, shooting);
    if (multipliers == NULL)
        return NULL;
    SalOrbit *orbit = sal_orbit_new(problem, shooting);
    sal_orbit_set_multipliers(orbit, problem, multipliers);
    return orbit;
}

/* From a displaced start, Newton's method comes back to an isolated orbit, as at a fold, and stays
 * on another member of a family. */
bool sal_orbit_is_in_family(const SalOrbit *orbit, SalShootingWorkspace *workspace,
                            const SalShooting *shooting)
{
    const SalShootingProblem *problem = workspace->problem;
    const bool is_cycle = shooting->kind == SAL_SHOOTING_CYCLE;
    const double distance =
        NEIGHBOUR * (is_cycle ? fmin(1, sal_shooting_amplitude(problem, shooting)) : 1);
    for (int side = -1; side <= 1; side += 2) {
        g_autoptr(SalShooting) moved = displace(workspace, shooting, side * distance);
        if (moved == NULL)
            continue;
        moved->may_be_in_family = true;
        if (!sal_shooting_close(workspace, moved) ||
            !sal_shooting_integrate(workspace, moved, SAL_INTEGRATE_MEASURES, false))
            continue;
        g_autoptr(SalOrbit) other = unrefined_orbit(problem, moved);
        if (other != NULL && sal_orbit_is_degenerate(problem, other) &&
            !sal_orbit_is_same(other, orbit, distance * (is_cycle ? OTHER_SHAPE : OTHER_POINTS)))
            return true;
    }
    return false;
}

void sal_orbit_check_stability(SalOrbit *orbit, SalShootingWorkspace *workspace,
                               const SalShooting *shooting)
{
    const double gap = sal_orbit_distance_from_one(orbit);
    const double uncertainty = UNCERTAINTY * workspace->problem->tolerance / gap;
    if (gap >= CLEAR_OF_FOLD * uncertainty)
        return;
    for (int side = -1; side <= 1 && orbit->stability != SAL_ORBIT_NEUTRAL; side += 2) {
        g_autoptr(SalShooting) moved =
            displace(workspace, shooting, side * fmin(uncertainty, MAX_UNCERTAINTY));
        if (moved == NULL ||
            !sal_shooting_integrate(workspace, moved, SAL_INTEGRATE_JACOBIAN, false))
            continue;
        g_autoptr(SalOrbit) other = unrefined_orbit(workspace->problem, moved);
        if (other != NULL && other->stability != orbit->stability)
            orbit->stability = SAL_ORBIT_NEUTRAL;
    }
}

bool sal_shooting_is_near_miss(const SalShootingProblem *problem, const SalShooting *shooting)
{
    if (!sal_shooting_has_arrived(shooting) || shooting->segments[0]->jacobian == NULL)
        return false;
    g_autoptr(SalOrbit) orbit = unrefined_orbit(problem, shooting);
    if (orbit == NULL)
        return false;
    const bool is_steep = orbit->n_multipliers > 0 && orbit->log_moduli[0] > log(SAL_STEEP_GAIN);
    return sal_orbit_distance_from_one(orbit) < NEAR_FOLD ||
           (!is_steep && sal_shooting_gap(problem, shooting) > WIDE_GAP);
}
