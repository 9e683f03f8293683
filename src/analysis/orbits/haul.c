#include "analysis/orbits/haul.h"

#include "analysis/orbits/compare.h"
#include "analysis/orbits/degenerate.h"
#include "analysis/orbits/matrix.h"
#include "analysis/orbits/polish.h"
#include "analysis/orbits/survey.h"

#define MAX_ORBITS 1000

/* Roughly closed chains that are nearer than this are taken for one. */
#define ROUGH_BLUR 2e-5

/* An orbit smaller than this, in units, may be an artefact of the point that it surrounds. */
#define SPECK 5e-3

static void clear_catch(void *data)
{
    SalCatch *entry = data;
    sal_chain_free(entry->chain);
    sal_orbit_free(entry->orbit);
}

SalHaul *sal_haul_new(SalSetting *setting)
{
    SalHaul *haul = g_new0(SalHaul, 1);
    haul->setting = setting;
    haul->catches = g_array_new(FALSE, FALSE, sizeof(SalCatch));
    haul->doubts = sal_chains_new();
    g_array_set_clear_func(haul->catches, clear_catch);
    return haul;
}

void sal_haul_free(SalHaul *haul)
{
    g_array_unref(haul->catches);
    g_ptr_array_unref(haul->doubts);
    g_free(haul);
}

static bool is_known(const SalHaul *haul, const SalOrbit *orbit, double blur)
{
    for (guint k = 0; k < haul->catches->len; k++) {
        const SalCatch *known = sal_haul_get(haul, k);
        if (sal_orbit_is_same(haul->setting, orbit, known->orbit, fmax(blur, known->blur)))
            return true;
    }
    return false;
}

static bool is_inside(const SalSetting *setting, const SalOrbit *orbit)
{
    for (size_t k = 0; k < orbit->order; k++)
        if (sal_setting_holds(setting, orbit->points + k * setting->n, 1e-9))
            return true;
    if (orbit->order > 0)
        return false;

    g_autofree double *nearest = g_new(double, setting->n);
    for (size_t i = 0; i < setting->n; i++)
        nearest[i] = CLAMP(setting->region[i].lo, orbit->extent[i].lo, orbit->extent[i].hi);
    return sal_setting_holds(setting, nearest, 1e-9);
}

static bool is_speck(const SalChain *chain)
{
    return chain->kind != SAL_CHAIN_TIMED && sal_chain_reach(chain) < SPECK;
}

/* The least number of points after which the orbit repeats. */
static unsigned least_order(const SalSetting *setting, const SalOrbit *orbit, double blur)
{
    SalOrbit part = *orbit;
    for (part.order = 1; part.order < orbit->order; part.order++)
        if (sal_orbit_is_same(setting, orbit, &part, blur))
            return part.order;
    return orbit->order;
}

static SalChain *shorten(const SalSetting *setting, const SalChain *chain, unsigned order)
{
    size_t n_legs = 1;
    while (!sal_chain_is_point(chain, n_legs) || --order > 0)
        n_legs++;
    return sal_chain_copy(setting, chain, n_legs);
}

static int compare_points(const double *a, const double *b, size_t n)
{
    for (size_t i = 0; i < n; i++)
        if (fabs(a[i] - b[i]) > 1e-9 * fabs(a[i]))
            return a[i] < b[i] ? -1 : 1;
    return 0;
}

/* The least point in the region comes first, whichever of them the search met. */
static void normalise(const SalSetting *setting, SalChain *chain)
{
    size_t first = 0;
    for (size_t k = 1; k < chain->n_legs; k++) {
        const double *point = chain->legs[k]->start, *best = chain->legs[first]->start;
        if (sal_chain_is_point(chain, k) && sal_setting_holds(setting, point, 1e-9) &&
            (!sal_setting_holds(setting, best, 1e-9) ||
             compare_points(point, best, setting->n) < 0))
            first = k;
    }
    sal_chain_rotate(chain, first);
}

static SalOrbit *survey(SalSetting *setting, SalChain *chain)
{
    return sal_chain_shoot(setting, chain, SAL_SHOT_MEASURES, false) ? sal_orbit_new(setting, chain)
                                                                     : NULL;
}

static void doubt(SalHaul *haul, SalChain *chain)
{
    if (!is_speck(chain) && sal_setting_holds(haul->setting, chain->legs[0]->start, 0))
        g_ptr_array_add(haul->doubts, chain);
    else
        sal_chain_free(chain);
}

/* Takes a closed chain. Returns a shorter one to try instead, if it goes round several times. */
static SalChain *examine(SalHaul *haul, SalChain *closed)
{
    SalSetting *setting = haul->setting;
    g_autoptr(SalChain) chain = closed;
    const double sharp = fmax(1e-8, 100 * setting->tolerance);
    g_autoptr(SalOrbit) glimpse = sal_orbit_new(setting, chain);
    if (chain->kind != SAL_CHAIN_CYCLE &&
        (is_known(haul, glimpse, sharp) || !is_inside(setting, glimpse)))
        return NULL;

    sal_chain_snap(setting, &chain);
    g_autoptr(GArray) multipliers = sal_chain_polish(setting, &chain);
    normalise(setting, chain);
    g_autoptr(SalOrbit) orbit = multipliers != NULL ? survey(setting, chain) : NULL;
    if (orbit == NULL) {
        doubt(haul, g_steal_pointer(&chain));
        return NULL;
    }
    sal_orbit_set_multipliers(orbit, setting, multipliers);
    if (is_speck(chain) && (sal_orbit_is_degenerate(setting, orbit) ||
                            sal_chain_gap(setting, chain) > 1e-4 * sal_chain_reach(chain)))
        return NULL;

    const double error = chain->legs[0]->mesh != NULL ? fmax(sharp, 1e-5) : sharp;
    const double blur = fmax(error, fmin(error / sal_orbit_distance_from_one(orbit), 2e-3));
    if (!is_inside(setting, orbit) || is_known(haul, orbit, blur))
        return NULL;
    const unsigned order = least_order(setting, orbit, blur);
    if (order < orbit->order)
        return shorten(setting, chain, order);

    if (sal_orbit_is_degenerate(setting, orbit) &&
        (haul->has_continuum || sal_orbit_is_in_family(orbit, setting, chain))) {
        haul->has_continuum = true;
        return NULL;
    }
    haul->is_full = haul->catches->len == MAX_ORBITS;
    if (!haul->is_full) {
        sal_orbit_doubt_stability(orbit, setting, chain);
        const SalCatch entry = {g_steal_pointer(&chain), g_steal_pointer(&orbit), blur};
        g_array_append_val(haul->catches, entry);
    }
    return NULL;
}

void sal_haul_try_near(SalHaul *haul, GPtrArray *guesses)
{
    SalSetting *setting = haul->setting;
    while (guesses->len > 0) {
        gsize count = 0;
        g_autofree SalChain **chains = (SalChain **)g_ptr_array_steal(guesses, &count);
        g_autofree bool *closed = g_new(bool, count);
        sal_chains_close(setting, chains, count, false, closed);
        for (size_t c = 0; c < count; c++) {
            SalChain *shorter = NULL;
            if (sal_haul_must_stop(haul) || (!closed[c] && sal_chain_is_ghost(setting, chains[c])))
                sal_chain_free(chains[c]);
            else if (closed[c])
                shorter = examine(haul, chains[c]);
            else
                doubt(haul, chains[c]);
            if (shorter != NULL)
                g_ptr_array_add(guesses, shorter);
        }
    }
}

static int compare_periods(const void *first, const void *second, void *setting)
{
    const double a = sal_chain_period(setting, *(SalChain *const *)first);
    const double b = sal_chain_period(setting, *(SalChain *const *)second);
    return (a > b) - (a < b);
}

static bool is_among(const SalSetting *setting, const SalOrbit *orbit, const GPtrArray *others,
                     double blur)
{
    for (guint k = 0; k < others->len; k++)
        if (sal_orbit_is_same(setting, orbit, others->pdata[k], blur))
            return true;
    return false;
}

void sal_haul_sift(SalHaul *haul, GPtrArray *guesses)
{
    SalSetting *setting = haul->setting;
    g_autofree bool *closed = g_new(bool, guesses->len + 1);
    sal_chains_close(setting, (SalChain **)guesses->pdata, guesses->len, true, closed);
    for (guint c = guesses->len; c-- > 0;)
        if (!closed[c])
            g_ptr_array_remove_index(guesses, c);
    if (guesses->len == 0)
        return;

    const SalChain *first = guesses->pdata[0];
    const bool is_coarse = first->legs[0]->mesh != NULL;
    const double blur = fmax(is_coarse ? 50 * ROUGH_BLUR : ROUGH_BLUR, 100 * setting->tolerance);
    if (first->kind == SAL_CHAIN_CYCLE) {
        g_ptr_array_sort_with_data(guesses, compare_periods, setting);
        sal_chains_shoot(setting, (SalChain **)guesses->pdata, guesses->len, SAL_SHOT_MEASURES,
                         true);
    }
    g_autoptr(GPtrArray) seen = g_ptr_array_new_with_free_func((GDestroyNotify)sal_orbit_free);
    while (seen->len < guesses->len) {
        const SalChain *chain = guesses->pdata[seen->len];
        g_autoptr(SalOrbit) orbit = sal_orbit_new(setting, chain);
        if (!sal_chain_has_arrived(chain) || is_known(haul, orbit, blur) ||
            is_among(setting, orbit, seen, blur))
            g_ptr_array_remove_index(guesses, seen->len);
        else
            g_ptr_array_add(seen, g_steal_pointer(&orbit));
    }
}

void sal_haul_try_far(SalHaul *haul, GPtrArray *guesses)
{
    sal_haul_sift(haul, guesses);
    sal_haul_try_near(haul, guesses);
}

static int compare_catches(const void *first, const void *second)
{
    const SalOrbit *a = ((const SalCatch *)first)->orbit, *b = ((const SalCatch *)second)->orbit;
    if (a->order != b->order)
        return a->order < b->order ? -1 : 1;
    if (a->order == 0 && fabs(a->period - b->period) > 1e-6 * a->period)
        return a->period < b->period ? -1 : 1;
    if (a->order == 0)
        return compare_points(&a->extent->hi, &b->extent->hi, 1);
    return compare_points(a->point, b->point, a->n_variables);
}

/* A doubtful chain that lies on an orbit which another guess did pin down is no longer in doubt. */
static bool is_explained(const SalHaul *haul, const SalChain *chain)
{
    g_autoptr(SalOrbit) orbit = sal_orbit_new(haul->setting, chain);
    for (guint k = 0; k < haul->catches->len && orbit->order == 0; k++) {
        const SalOrbit *known = sal_haul_get(haul, k)->orbit;
        if (known->order == 0 &&
            fabs(remainder(orbit->period, known->period)) < 1e-3 * orbit->period)
            return true;
    }
    return is_known(haul, orbit, 1e-3);
}

void sal_haul_conclude(SalHaul *haul)
{
    for (guint k = 0; k < haul->doubts->len; k++)
        haul->is_unresolved = haul->is_unresolved || !is_explained(haul, haul->doubts->pdata[k]);

    for (guint k = haul->catches->len; k-- > 0 && haul->has_continuum;)
        if (sal_orbit_is_degenerate(haul->setting, sal_haul_get(haul, k)->orbit))
            g_array_remove_index(haul->catches, k);
    haul->is_unresolved = haul->is_unresolved && !haul->has_continuum;
    g_array_sort(haul->catches, compare_catches);
}
