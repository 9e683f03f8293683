/* Attractors are compared by their features: period, means and extents (Datseris, Rossi and
 * Wagemakers, "Framework for global stability analysis of dynamical systems", 2023). These do not
 * depend on the phase at which an orbit was stopped, and each is measured in the attractor's own
 * size.
 *
 * Blind spots: two solutions that agree to three digits, as just beside a fold, and two chaotic
 * attractors that overlap and have nearly the same means. */
#include "analysis/attractor/match.h"

/* A hundred times the accuracy of a rough classification. */
#define MEAN_TOLERANCE 1e-3
#define PERIOD_TOLERANCE 1e-3

/* A share of the extent's width. Extents are only sampled, and serve to tell concentric cycles
 * apart, whose means may be equal. */
#define EXTENT_TOLERANCE 0.15

/* A share of the extent's width. The mean over an irregular orbit converges slowly. */
#define IRREGULAR_MEAN_TOLERANCE 0.1

/* How far an equilibrium or a periodic solution is from the attractor, as a share of what is
 * tolerated. `extents` may be NULL. */
static double measure_mismatch(const SalAttractor *attractor, double period, const double *means,
                               const SalRange *extents)
{
    const size_t n = attractor->n_variables;
    const double *own_means = sal_observed_means(attractor->observed);
    double mismatch =
        sal_weights_distance(attractor->weights, own_means, means, n) / MEAN_TOLERANCE;
    if (attractor->regime == SAL_REGIME_PERIODIC &&
        !(fabs(period - attractor->period) <= PERIOD_TOLERANCE * period))
        return INFINITY;
    for (size_t i = 0; i < n && extents != NULL; i++) {
        const SalRange own = attractor->extents[i];
        const double room = EXTENT_TOLERANCE * sal_range_width(extents[i]) +
                            MEAN_TOLERANCE * sal_weight_unit(attractor->weights[i], own_means[i]);
        if (fmax(fabs(own.lo - extents[i].lo), fabs(own.hi - extents[i].hi)) > room)
            return INFINITY;
    }
    return mismatch;
}

static bool have_same_irregular_means(const SalAttractor *a, const SalAttractor *b)
{
    for (size_t i = 0; i < a->n_variables; i++) {
        const double first = sal_observed_means(a->observed)[i];
        const double width = fmax(sal_range_width(a->extents[i]), sal_range_width(b->extents[i]));
        if (!(fabs(first - sal_observed_means(b->observed)[i]) <=
              IRREGULAR_MEAN_TOLERANCE * width + MEAN_TOLERANCE * fabs(first)))
            return false;
    }
    return true;
}

bool sal_attractor_is_same(const SalAttractor *a, const SalAttractor *b)
{
    g_assert(a->n_variables == b->n_variables);
    if (!sal_regime_is_attractor(a->regime) || a->regime != b->regime || a->order != b->order ||
        memcmp(a->extinct, b->extinct, a->n_variables * sizeof *a->extinct) != 0)
        return false;
    if (a->regime == SAL_REGIME_CHAOTIC || a->regime == SAL_REGIME_QUASI_PERIODIC)
        return have_same_irregular_means(a, b);
    return measure_mismatch(a, b->period, sal_observed_means(b->observed), b->extents) <= 1;
}

gssize sal_attractor_find_equilibrium(const SalAttractor *attractor,
                                      const SalEquilibria *equilibria)
{
    if (equilibria == NULL || attractor->regime != SAL_REGIME_EQUILIBRIUM)
        return -1;
    gssize nearest = -1;
    double least = 1;
    for (size_t k = 0; k < equilibria->n_items; k++) {
        const SalEquilibrium *item = &equilibria->items[k];
        const double mismatch = measure_mismatch(attractor, NAN, item->point, NULL);
        if (mismatch < least && item->nature != SAL_EQUILIBRIUM_VIRTUAL)
            nearest = (gssize)k, least = mismatch;
    }
    return nearest;
}

gssize sal_attractor_find_orbit(const SalAttractor *attractor, const SalOrbitSet *orbits)
{
    if (orbits == NULL ||
        (attractor->regime != SAL_REGIME_PERIODIC && attractor->regime != SAL_REGIME_EQUILIBRIUM))
        return -1;
    gssize nearest = -1;
    double least = 1;
    for (size_t k = 0; k < orbits->n_orbits; k++) {
        const SalOrbit *orbit = orbits->orbits[k];
        const double mismatch = measure_mismatch(
            attractor, orbit->period, sal_observed_means(orbit->observed), orbit->extent);
        if (mismatch < least)
            nearest = (gssize)k, least = mismatch;
    }
    return nearest;
}
