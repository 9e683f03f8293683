/* Orbits are compared in their own weights, so that no range or unit enters. */
#include "analysis/shooting/orbit.h"

void sal_orbit_free(SalOrbit *orbit)
{
    if (orbit == NULL)
        return;
    g_free(orbit->points);
    g_free(orbit->multipliers);
    g_free(orbit->log_moduli);
    g_free(orbit->observed);
    g_free(orbit->extent);
    g_free(orbit->weights);
    g_free(orbit->absent);
    g_clear_pointer(&orbit->path, sal_trajectory_free);
    g_free(orbit);
}

/* A population's own relative difference counts too, so that tiny ones which differ by a large
 * factor belong to different orbits. It counts less, since its error grows with each e-fold. */
#define RELATIVE_SHARE 0.01

/* Periods and extremes are more sensitive to an error of the point than means are. */
#define SHAPE_SHARE 0.1

/* Between values of variable `i` on two orbits. */
static double distance(const SalOrbit *a, const SalOrbit *b, size_t i, double x, double y)
{
    const SalWeight weight = {fmax(a->weights[i].floor, b->weights[i].floor)};
    const SalWeight peak = {fmax(weight.floor, fmax(a->extent[i].hi, b->extent[i].hi))};
    if (a->absent[i] != b->absent[i] &&
        sal_weight_distance(peak, a->extent[i].hi, b->extent[i].hi) > RELATIVE_SHARE)
        return 1;
    return fmax(sal_weight_distance(peak, x, y),
                RELATIVE_SHARE * sal_weight_distance(weight, x, y));
}

static double point_distance(const SalOrbit *a, size_t j, const SalOrbit *b, size_t k)
{
    const size_t n = a->n_variables;
    double largest = 0;
    for (size_t i = 0; i < n; i++)
        largest = fmax(largest, distance(a, b, i, a->points[j * n + i], b->points[k * n + i]));
    return largest;
}

static double shape_distance(const SalOrbit *a, const SalOrbit *b)
{
    const double *means_a = sal_observed_means(a->observed);
    const double *means_b = sal_observed_means(b->observed);
    double largest = SHAPE_SHARE * sal_weight_distance((SalWeight){0}, a->period, b->period);
    for (size_t i = 0; i < a->n_variables; i++) {
        const double of_extremes = fmax(distance(a, b, i, a->extent[i].lo, b->extent[i].lo),
                                        distance(a, b, i, a->extent[i].hi, b->extent[i].hi));
        largest = fmax(fmax(largest, SHAPE_SHARE * of_extremes),
                       distance(a, b, i, means_a[i], means_b[i]));
    }
    return largest;
}

bool sal_orbit_is_same(const SalOrbit *a, const SalOrbit *b, double tolerance)
{
    if (a->order == 0 || b->order == 0) {
        SalOrbit once = *a;
        once.period /= fmax(1, round(a->period / b->period));
        return a->order == b->order && shape_distance(&once, b) <= tolerance;
    }
    for (size_t shift = 0; shift < b->order && a->order % b->order == 0; shift++) {
        size_t k = 0;
        while (k < a->order && point_distance(a, k, b, (k + shift) % b->order) <= tolerance)
            k++;
        if (k == a->order)
            return true;
    }
    return false;
}

double sal_orbit_distance_from_one(const SalOrbit *orbit)
{
    double nearest = 1;
    for (size_t k = 0; k < orbit->n_multipliers; k++)
        nearest = fmin(nearest, hypot(orbit->multipliers[k].re - 1, orbit->multipliers[k].im));
    return nearest;
}
