#include "analysis/shooting/compare.h"

/* Tiny populations that differ by a large factor belong to different orbits. */
static double point_distance(const SalShootingProblem *problem, const double *a, const double *b)
{
    double distance = sal_problem_distance(problem, a, b);
    for (size_t i = 0; i < problem->n; i++)
        if (problem->is_population[i] && a[i] >= 0 && b[i] >= 0 && a[i] != b[i])
            distance = fmax(distance, 0.01 * fabs(a[i] - b[i]) / fmax(a[i], b[i]));
    return distance;
}

double sal_orbit_shape_distance(const SalShootingProblem *problem, const SalOrbit *a,
                                const SalOrbit *b)
{
    double distance = sal_problem_distance(problem, a->means, b->means);
    if (a->period != b->period)
        distance = fmax(distance, 0.1 * fabs(a->period / b->period - 1));
    for (size_t i = 0; i < problem->n; i++) {
        const double gap =
            fmax(fabs(a->extent[i].lo - b->extent[i].lo), fabs(a->extent[i].hi - b->extent[i].hi));
        distance = fmax(distance, 0.02 * gap / sal_problem_unit(problem, i, b->extent[i].hi));
    }
    return distance;
}

bool sal_orbit_is_same(const SalShootingProblem *problem, const SalOrbit *a, const SalOrbit *b,
                       double merge_tolerance)
{
    const size_t n = problem->n;
    if (a->order == 0 || b->order == 0) {
        SalOrbit once = *a;
        once.period /= fmax(1, round(a->period / b->period));
        return a->order == b->order &&
               sal_orbit_shape_distance(problem, &once, b) <= merge_tolerance;
    }
    for (size_t shift = 0; shift < b->order && a->order % b->order == 0; shift++) {
        size_t k = 0;
        while (k < a->order &&
               point_distance(problem, a->points + k * n, b->points + (k + shift) % b->order * n) <=
                   merge_tolerance)
            k++;
        if (k == a->order)
            return true;
    }
    return false;
}
