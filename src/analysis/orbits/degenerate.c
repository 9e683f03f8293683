#include "analysis/orbits/degenerate.h"

#include "analysis/orbits/compare.h"
#include "analysis/orbits/floquet.h"
#include "analysis/orbits/matrix.h"
#include "analysis/orbits/newton.h"
#include "analysis/orbits/survey.h"

/* How far along a family its next member is sought, in units. */
#define NEIGHBOUR 0.04

double sal_orbit_distance_from_one(const SalOrbit *orbit)
{
    double nearest = 1;
    for (size_t k = 0; k < orbit->n_multipliers; k++)
        nearest = fmin(nearest, hypot(orbit->multipliers[k].re - 1, orbit->multipliers[k].im));
    return nearest;
}

bool sal_orbit_is_degenerate(const SalSetting *setting, const SalOrbit *orbit)
{
    return sal_orbit_distance_from_one(orbit) < CLAMP(1e4 * setting->tolerance, 1e-7, 1e-3);
}

/* The chain moved along its null vector, or NULL. */
static SalChain *displace(SalSetting *setting, const SalChain *chain, double distance)
{
    const size_t total = sal_chain_size(chain);
    g_autofree SalChart *chart = sal_chart_new(setting, chain);
    g_autofree double *vector = sal_chart_find_null_vector(chart, setting, chain, (SalBorder){0});
    if (vector == NULL)
        return NULL;
    SalChain *other = sal_chain_copy(setting, chain, chain->n_legs);
    for (size_t j = 0; j < total; j++)
        *sal_chain_entry(other, j) =
            sal_axis_advance(sal_chart_axis(chart, setting, chain, j), *sal_chain_entry(chain, j),
                             distance * vector[j]);
    return other;
}

/* The orbit that a chain with its Jacobians would be, or NULL. */
static SalOrbit *glimpse(const SalSetting *setting, const SalChain *chain)
{
    g_autoptr(GArray) multipliers = sal_chain_multipliers(setting, chain);
    if (multipliers == NULL)
        return NULL;
    SalOrbit *orbit = sal_orbit_new(setting, chain);
    sal_orbit_set_multipliers(orbit, setting, multipliers);
    return orbit;
}

/* From a displaced start, Newton's method comes back to an isolated orbit, as at a fold, and stays
 * on another member of a family. */
bool sal_orbit_is_in_family(const SalOrbit *orbit, SalSetting *setting, const SalChain *chain)
{
    const double size = chain->kind == SAL_CHAIN_CYCLE ? fmin(1, sal_chain_reach(chain)) : 1;
    for (int side = -1; side <= 1; side += 2) {
        g_autoptr(SalChain) moved = displace(setting, chain, side * NEIGHBOUR * size);
        if (moved == NULL || !sal_chain_close(setting, moved) ||
            !sal_chain_shoot(setting, moved, SAL_SHOT_MEASURES, false))
            continue;
        g_autoptr(SalOrbit) other = glimpse(setting, moved);
        if (other != NULL && sal_orbit_is_degenerate(setting, other) &&
            !sal_orbit_is_same(setting, other, orbit,
                               size * NEIGHBOUR * (orbit->order > 0 ? 0.1 : 0.003)))
            return true;
    }
    return false;
}

void sal_orbit_doubt_stability(SalOrbit *orbit, SalSetting *setting, const SalChain *chain)
{
    const double gap = sal_orbit_distance_from_one(orbit);
    const double uncertainty = fmin(10 * setting->tolerance / gap, 1e-3);
    for (int side = -1;
         side <= 1 && gap * gap < 1e3 * setting->tolerance && orbit->stability != SAL_ORBIT_NEUTRAL;
         side += 2) {
        g_autoptr(SalChain) moved = displace(setting, chain, side * uncertainty);
        g_autoptr(SalOrbit) other =
            moved != NULL && sal_chain_shoot(setting, moved, SAL_SHOT_JACOBIAN, false)
                ? glimpse(setting, moved)
                : NULL;
        if (other != NULL && other->stability != orbit->stability)
            orbit->stability = SAL_ORBIT_NEUTRAL;
    }
}

bool sal_chain_is_ghost(const SalSetting *setting, const SalChain *chain)
{
    if (!sal_chain_has_arrived(chain) || chain->legs[0]->jacobian == NULL)
        return false;
    g_autoptr(SalOrbit) orbit = glimpse(setting, chain);
    if (orbit == NULL)
        return false;
    const bool is_steep =
        orbit->n_multipliers > 0 && sal_multiplier_size(orbit->multipliers[0]) > 1e10;
    return sal_orbit_distance_from_one(orbit) < 0.05 ||
           (!is_steep && sal_chain_gap(setting, chain) > 1e-3);
}
