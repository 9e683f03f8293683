#include "analysis/shooting/degenerate.h"

#include "analysis/shooting/compare.h"
#include "analysis/shooting/floquet.h"
#include "analysis/shooting/measures.h"
#include "analysis/shooting/newton.h"
#include "numerics/matrix.h"

/* How far along a family its next member is sought, in units. */
#define NEIGHBOUR 0.04

double sal_orbit_distance_from_one(const SalOrbit *orbit)
{
    double nearest = 1;
    for (size_t k = 0; k < orbit->n_multipliers; k++)
        nearest = fmin(nearest, hypot(orbit->multipliers[k].re - 1, orbit->multipliers[k].im));
    return nearest;
}

bool sal_orbit_is_degenerate(const SalShootingProblem *problem, const SalOrbit *orbit)
{
    return sal_orbit_distance_from_one(orbit) < CLAMP(1e4 * problem->tolerance, 1e-7, 1e-3);
}

/* The shooting moved along its null vector, or NULL. */
static SalShooting *displace(SalShootingWorkspace *workspace, const SalShooting *shooting,
                             double distance)
{
    const size_t total = sal_shooting_size(shooting);
    g_autofree SalScaledCoordinates *coordinates =
        sal_coordinates_new(workspace->problem, shooting);
    g_autofree double *vector =
        sal_coordinates_find_null_vector(coordinates, workspace, shooting, (SalBorder){0});
    if (vector == NULL)
        return NULL;
    SalShooting *other = sal_shooting_copy(workspace->problem, shooting, shooting->n_segments);
    for (size_t j = 0; j < total; j++)
        *sal_shooting_entry(other, j) = sal_coordinate_advance(
            sal_coordinates_get(coordinates, workspace->problem, shooting, j),
            *sal_shooting_entry(shooting, j), distance * vector[j]);
    return other;
}

/* The orbit that a shooting with its Jacobians would be, or NULL. */
static SalOrbit *glimpse(const SalShootingProblem *problem, const SalShooting *shooting)
{
    g_autoptr(GArray) multipliers = sal_shooting_multipliers(problem, shooting);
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
    const double size =
        shooting->kind == SAL_SHOOTING_CYCLE ? fmin(1, sal_shooting_reach(shooting)) : 1;
    for (int side = -1; side <= 1; side += 2) {
        g_autoptr(SalShooting) moved = displace(workspace, shooting, side * NEIGHBOUR * size);
        if (moved == NULL || !sal_shooting_close(workspace, moved) ||
            !sal_shooting_integrate(workspace, moved, SAL_INTEGRATE_MEASURES, false))
            continue;
        g_autoptr(SalOrbit) other = glimpse(workspace->problem, moved);
        if (other != NULL && sal_orbit_is_degenerate(workspace->problem, other) &&
            !sal_orbit_is_same(workspace->problem, other, orbit,
                               size * NEIGHBOUR * (orbit->order > 0 ? 0.1 : 0.003)))
            return true;
    }
    return false;
}

void sal_orbit_doubt_stability(SalOrbit *orbit, SalShootingWorkspace *workspace,
                               const SalShooting *shooting)
{
    const double gap = sal_orbit_distance_from_one(orbit);
    const double uncertainty = fmin(10 * workspace->problem->tolerance / gap, 1e-3);
    for (int side = -1; side <= 1 && gap * gap < 1e3 * workspace->problem->tolerance &&
                        orbit->stability != SAL_ORBIT_NEUTRAL;
         side += 2) {
        g_autoptr(SalShooting) moved = displace(workspace, shooting, side * uncertainty);
        g_autoptr(SalOrbit) other =
            moved != NULL && sal_shooting_integrate(workspace, moved, SAL_INTEGRATE_JACOBIAN, false)
                ? glimpse(workspace->problem, moved)
                : NULL;
        if (other != NULL && other->stability != orbit->stability)
            orbit->stability = SAL_ORBIT_NEUTRAL;
    }
}

bool sal_shooting_is_ghost(const SalShootingProblem *problem, const SalShooting *shooting)
{
    if (!sal_shooting_has_arrived(shooting) || shooting->segments[0]->jacobian == NULL)
        return false;
    g_autoptr(SalOrbit) orbit = glimpse(problem, shooting);
    if (orbit == NULL)
        return false;
    const bool is_steep = orbit->n_multipliers > 0 && sal_complex_abs(orbit->multipliers[0]) > 1e10;
    return sal_orbit_distance_from_one(orbit) < 0.05 ||
           (!is_steep && sal_shooting_gap(problem, shooting) > 1e-3);
}
