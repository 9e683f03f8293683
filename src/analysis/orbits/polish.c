#include "analysis/orbits/polish.h"

#include "analysis/orbits/echo.h"
#include "analysis/orbits/floquet.h"
#include "analysis/orbits/matrix.h"
#include "analysis/orbits/split.h"

#define NEARLY_ZERO 1e-9

/* Two meshes in a row should agree this well, and must agree that well. */
#define MESH_GOAL 2e-7
#define MESH_LIMIT 1e-4
#define MAX_MESH_SIZE 420

/* Multipliers of a delay model that are smaller than this cannot be told from 0. */
#define NEGLIGIBLE 1e-7

static void replace(SalChain **chain, SalChain *other)
{
    if (other == NULL)
        return;
    sal_chain_free(*chain);
    *chain = other;
}

static double largest_value(const SalSetting *setting, const SalChain *chain, size_t variable)
{
    double largest = 0;
    for (size_t j = 0; j < sal_chain_size(chain); j++)
        if (sal_mesh_variable(chain->legs[0]->mesh, setting, j % chain->legs[0]->size) == variable)
            largest = fmax(largest, fabs(*sal_chain_entry(chain, j)));
    return largest;
}

void sal_chain_snap(SalSetting *setting, SalChain **chain)
{
    const SalLeg *first = (*chain)->legs[0];
    g_autofree SalChart *chart = sal_chart_new(setting, *chain);
    g_autofree bool *vanishes = g_new0(bool, setting->n);
    bool any = false;
    for (size_t i = 0; i < setting->n; i++) {
        const double largest = largest_value(setting, *chain, i);
        vanishes[i] = !chart->axes[i].is_log && largest < NEARLY_ZERO * setting->scales[i];
        any = any || (vanishes[i] && largest > 0);
    }
    if (!any)
        return;

    g_autoptr(SalChain) snapped = sal_chain_copy(setting, *chain, (*chain)->n_legs);
    for (size_t j = 0; j < sal_chain_size(snapped); j++)
        if (vanishes[sal_mesh_variable(first->mesh, setting, j % first->size)])
            *sal_chain_entry(snapped, j) = 0;
    if (sal_chain_close(setting, snapped))
        replace(chain, g_steal_pointer(&snapped));
}

static void clear_below(GArray *multipliers, double floor)
{
    for (guint k = 0; multipliers != NULL && k < multipliers->len; k++)
        if (sal_multiplier_size(g_array_index(multipliers, SalMultiplier, k)) < floor)
            g_array_index(multipliers, SalMultiplier, k) = (SalMultiplier){0, 0};
}

static double distance_to_nearest(SalMultiplier value, const GArray *others)
{
    double nearest = INFINITY;
    for (guint k = 0; k < others->len; k++) {
        const SalMultiplier other = g_array_index(others, SalMultiplier, k);
        nearest = fmin(nearest, hypot(other.re - value.re, other.im - value.im));
    }
    return nearest;
}

/* How many of the leading multipliers the coarser mesh has too. */
static guint count_shared(const GArray *fine, const GArray *coarse, double tolerance)
{
    for (guint k = 0; k < fine->len; k++) {
        const SalMultiplier value = g_array_index(fine, SalMultiplier, k);
        const double size = sal_multiplier_size(value);
        if ((k > 0 && size < NEGLIGIBLE) ||
            distance_to_nearest(value, coarse) > tolerance * fmax(size, 0.01))
            return k;
    }
    return fine->len;
}

static bool has_one_impulse(const SalChain *chain)
{
    return chain->kind == SAL_CHAIN_IMPULSIVE && chain->n_legs == 1;
}

static SalChain *on_next_mesh(SalSetting *setting, const SalChain *chain)
{
    g_autoptr(SalChain) finer = sal_chain_copy(setting, chain, chain->n_legs);
    finer->level++;
    sal_chain_remesh(setting, finer);
    if (finer->legs[0]->size > MAX_MESH_SIZE || sal_chain_size(finer) >= SAL_MAX_UNKNOWNS)
        return NULL;
    const bool closes = has_one_impulse(chain) ? sal_chain_close_with_echoes(setting, finer)
                                               : sal_chain_close(setting, finer);
    return closes ? g_steal_pointer(&finer) : NULL;
}

/* A cycle's start drifts along it, and its period speaks for it. */
static double change_between(const SalSetting *setting, const SalChain *a, const SalChain *b)
{
    const double change = fabs(sal_chain_period(setting, a) / sal_chain_period(setting, b) - 1);
    return a->kind == SAL_CHAIN_CYCLE
               ? change
               : fmax(change, sal_setting_distance(setting, a->legs[0]->start, b->legs[0]->start));
}

static GArray *refine_mesh(SalSetting *setting, SalChain **chain)
{
    const double goal = fmax(MESH_GOAL, 100 * setting->tolerance), limit = fmax(MESH_LIMIT, goal);
    g_autoptr(GArray) multipliers = sal_chain_multipliers(setting, *chain);
    guint n_trusted = 0;
    while (multipliers != NULL && (*chain)->level < SAL_MAX_MESH_LEVEL) {
        g_autoptr(SalChain) finer = on_next_mesh(setting, *chain);
        GArray *next = finer == NULL            ? NULL
                       : has_one_impulse(finer) ? sal_chain_multipliers_with_echoes(setting, finer)
                                                : sal_chain_multipliers(setting, finer);
        if (next == NULL)
            break;
        const double change = change_between(setting, *chain, finer);
        const bool is_settled = change <= goal && count_shared(next, multipliers, goal) > 0;
        n_trusted = change <= limit ? count_shared(next, multipliers, limit) : 0;
        g_array_unref(multipliers);
        multipliers = next;
        replace(chain, g_steal_pointer(&finer));
        if (is_settled)
            break;
    }
    if (n_trusted == 0)
        return NULL;
    clear_below(multipliers, NEGLIGIBLE);
    return g_array_set_size(g_steal_pointer(&multipliers), n_trusted);
}

/* Where some leg squeezes beyond what its Jacobian resolves, the least multipliers would be noise,
 * and are given as 0. */
static GArray *resolved_multipliers(const SalSetting *setting, const SalChain *chain)
{
    GArray *multipliers = sal_chain_multipliers(setting, chain);
    double floor = 0;
    for (size_t k = 0; k < chain->n_legs; k++) {
        const SalRange gains = sal_chain_gains(setting, chain, k);
        if (gains.lo < 10 * setting->tolerance * fmax(1, gains.hi))
            floor = fmin(10 * setting->tolerance, 1e-6);
    }
    clear_below(multipliers, floor);
    return multipliers;
}

GArray *sal_chain_polish(SalSetting *setting, SalChain **chain)
{
    if ((*chain)->legs[0]->mesh != NULL)
        return sal_chain_has_moving_jump(setting, *chain) && !has_one_impulse(*chain)
                   ? NULL
                   : refine_mesh(setting, chain);

    replace(chain, sal_chain_split(setting, *chain, SAL_SPLIT_STRETCHING));
    if (sal_chain_gap(setting, *chain) > fmax(1e-7, 1e3 * setting->tolerance))
        return NULL;
    g_autoptr(SalChain) finer = sal_chain_split(setting, *chain, SAL_SPLIT_SQUEEZING);
    return resolved_multipliers(setting, finer != NULL ? finer : *chain);
}
