#include "analysis/shooting/measures.h"

#include "analysis/shooting/floquet.h"
#include "numerics/matrix.h"

void sal_orbit_free(SalOrbit *orbit)
{
    if (orbit == NULL)
        return;
    g_free(orbit->points);
    g_free(orbit->multipliers);
    g_free(orbit->means);
    g_free(orbit->yields);
    g_free(orbit->extent);
    g_free(orbit->absent);
    g_clear_pointer(&orbit->path, sal_trajectory_free);
    g_free(orbit);
}

static void add_segment(SalOrbit *orbit, const SalShootingProblem *problem,
                        const SalSegment *segment)
{
    orbit->slides = orbit->slides || segment->slides;
    for (size_t i = 0; i < problem->n; i++) {
        orbit->means[i] +=
            orbit->period > 0 ? segment->integrals[i] / orbit->period : segment->start[i];
        orbit->extent[i].lo = MIN(orbit->extent[i].lo, segment->extent[i].lo);
        orbit->extent[i].hi = MAX(orbit->extent[i].hi, segment->extent[i].hi);
    }
    for (size_t k = 0; k < sal_segment_n_firings(problem, segment); k++) {
        const SalFiring firing = sal_segment_firing(problem, segment, k);
        for (size_t i = 0; i < problem->n; i++)
            orbit->yields[i] += (firing.before[i] - firing.after[i]) / orbit->period;
    }
}

SalOrbit *sal_orbit_new(const SalShootingProblem *problem, const SalShooting *shooting)
{
    const size_t n = problem->n;
    SalOrbit *orbit = g_new0(SalOrbit, 1);
    orbit->n_variables = n;
    orbit->order = sal_shooting_order(shooting);
    orbit->period = sal_shooting_period(problem, shooting);
    orbit->time = problem->time_origin;
    orbit->point = orbit->points = g_new(double, MAX(orbit->order, 1) * n);
    orbit->means = g_new0(double, n);
    orbit->yields = g_new0(double, n);
    orbit->extent = g_memdup2(shooting->segments[0]->extent, n * sizeof(SalRange));
    orbit->absent = g_new(bool, n);

    size_t n_points = 0;
    for (size_t k = 0; k < shooting->n_segments; k++) {
        if (k == 0 || sal_shooting_is_point(shooting, k))
            memcpy(orbit->points + n_points++ * n, shooting->segments[k]->start,
                   n * sizeof(double));
        add_segment(orbit, problem, shooting->segments[k]);
    }
    orbit->is_constant = true;
    for (size_t i = 0; i < n; i++) {
        const SalRange extent = orbit->extent[i];
        orbit->absent[i] = extent.lo == 0 && extent.hi == 0;
        orbit->is_constant = orbit->is_constant && extent.hi - extent.lo <= 1e-8 * fabs(extent.hi);
    }
    return orbit;
}

SalOrbit *sal_orbit_copy_measures(const SalOrbit *orbit)
{
    const size_t n = orbit->n_variables;
    SalOrbit *copy = g_memdup2(orbit, sizeof *orbit);
    copy->point = copy->points =
        g_memdup2(orbit->points, MAX(orbit->order, 1) * n * sizeof(double));
    copy->means = g_memdup2(orbit->means, n * sizeof(double));
    copy->yields = g_memdup2(orbit->yields, n * sizeof(double));
    copy->extent = g_memdup2(orbit->extent, n * sizeof(SalRange));
    copy->absent = g_memdup2(orbit->absent, n * sizeof(bool));
    copy->multipliers = NULL;
    copy->n_multipliers = 0;
    copy->path = NULL;
    return copy;
}

void sal_orbit_set_multipliers(SalOrbit *orbit, const SalShootingProblem *problem,
                               const GArray *multipliers)
{
    orbit->n_multipliers = multipliers->len;
    orbit->multipliers = g_memdup2(multipliers->data, multipliers->len * sizeof(SalComplex));
    const double growth = multipliers->len > 0 ? log(sal_complex_abs(orbit->multipliers[0])) : -1;
    if (fabs(growth) <= sal_neutral_margin(problem))
        orbit->stability = SAL_ORBIT_NEUTRAL;
    else
        orbit->stability = growth < 0 ? SAL_ORBIT_STABLE : SAL_ORBIT_UNSTABLE;
}

/* Takes `part`, which follows `path` in time. Its first sample repeats the last of `path`. */
static void extend(SalTrajectory *path, SalTrajectory *part)
{
    const size_t n = path->n_variables, had = path->n_samples;
    if (had > 0 && part->n_samples > 1) {
        const double shift = path->samples[had - 1].t - part->samples[0].t;
        path->n_samples += part->n_samples - 1;
        path->samples = g_renew(SalSample, path->samples, path->n_samples);
        path->states = g_renew(double, path->states, path->n_samples *n);
        memcpy(path->states + had * n, part->states + n,
               (part->n_samples - 1) * n * sizeof(double));
        for (size_t k = 1; k < part->n_samples; k++) {
            path->samples[had + k - 1] = part->samples[k];
            path->samples[had + k - 1].t += shift;
        }
        path->outcome.time = path->samples[path->n_samples - 1].t;
        path->outcome.n_impulses += part->outcome.n_impulses;
    }
    sal_trajectory_free(part);
}

void sal_orbit_add_path(SalOrbit *orbit, SalShootingWorkspace *workspace,
                        const SalShooting *shooting)
{
    orbit->path = sal_segment_path(workspace, shooting->segments[0]);
    for (size_t k = 1; k < shooting->n_segments; k++)
        extend(orbit->path, sal_segment_path(workspace, shooting->segments[k]));
}
