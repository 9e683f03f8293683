/* The ring of segments: building it, running it, and the weights that its last run gives. */
#include "analysis/shooting/shooting.h"

/* A variable below this share of the terms that drive it is their rounding error, and is measured
 * against the second share of them. */
#define CANCELLED 1e-7
#define FLOOR_OF_CANCELLED 1e-4

/* The amplitudes below which a cycle, and an orbit with impulses, are taken for points. A cycle's
 * plane is laid across a flow that vanishes with it, which costs half of the digits. */
#define LEAST_CYCLE 1e-5
#define LEAST_JUMP 1e-9

SalShooting *sal_shooting_new(SalShootingKind kind, SalSegment *first)
{
    SalShooting *shooting = g_new0(SalShooting, 1);
    shooting->kind = kind;
    if (first != NULL)
        sal_shooting_append(shooting, first);
    return shooting;
}

SalShooting *sal_shooting_copy(const SalShootingProblem *problem, const SalShooting *shooting,
                               size_t n_segments)
{
    SalShooting *copy =
        sal_shooting_new(shooting->kind, sal_segment_copy(problem, shooting->segments[0]));
    copy->level = shooting->level;
    for (size_t k = 1; k < n_segments; k++)
        sal_shooting_append(copy, sal_segment_copy(problem, shooting->segments[k]));
    return copy;
}

void sal_shooting_free(SalShooting *shooting)
{
    if (shooting == NULL)
        return;
    for (size_t k = 0; k < shooting->n_segments; k++)
        sal_segment_free(shooting->segments[k]);
    g_free(shooting->segments);
    g_free(shooting);
}

GPtrArray *sal_shootings_new(void)
{
    return g_ptr_array_new_with_free_func((GDestroyNotify)sal_shooting_free);
}

void sal_shooting_append(SalShooting *shooting, SalSegment *segment)
{
    shooting->segments = g_renew(SalSegment *, shooting->segments, shooting->n_segments + 1);
    shooting->segments[shooting->n_segments++] = segment;
}

SalSegment *sal_shooting_extend(const SalShootingProblem *problem, SalShooting *shooting)
{
    const SalSegment *last = sal_shooting_previous(shooting, 0);
    SalSegment *segment = sal_segment_copy(problem, last);
    sal_segment_advance(problem, segment);
    if (shooting->kind == SAL_SHOOTING_TIMED) {
        segment->from = last->to;
        segment->to = last->to + 1;
    }
    sal_shooting_append(shooting, segment);
    return segment;
}

void sal_shooting_rotate(SalShooting *shooting, size_t first)
{
    const double shift = shooting->segments[first]->from,
                 length = shooting->segments[shooting->n_segments - 1]->to;
    g_autofree SalSegment **segments =
        g_memdup2(shooting->segments, shooting->n_segments * sizeof *segments);
    for (size_t k = 0; k < shooting->n_segments; k++) {
        shooting->segments[(k + shooting->n_segments - first) % shooting->n_segments] = segments[k];
        if (shooting->kind != SAL_SHOOTING_TIMED)
            continue;
        segments[k]->from += k < first ? length - shift : -shift;
        segments[k]->to += k < first ? length - shift : -shift;
    }
}

void sal_shooting_remesh(const SalShootingProblem *problem, SalShooting *shooting)
{
    const bool knows_jump = shooting->kind == SAL_SHOOTING_IMPULSIVE && shooting->n_segments == 1;
    g_autoptr(SalMesh) mesh =
        sal_mesh_new(problem, shooting->level, knows_jump ? shooting->segments[0]->duration : NAN);
    for (size_t k = 0; k < shooting->n_segments; k++)
        sal_segment_remesh(problem, shooting->segments[k], mesh);
}

bool sal_shooting_is_point(const SalShooting *shooting, size_t k)
{
    if (shooting->kind == SAL_SHOOTING_TIMED)
        return shooting->segments[k]->from == floor(shooting->segments[k]->from);
    return sal_shooting_previous(shooting, k)->end == SAL_SEGMENT_IMPULSE;
}

unsigned sal_shooting_order(const SalShooting *shooting)
{
    unsigned order = 0;
    for (size_t k = 0; k < shooting->n_segments; k++)
        order += sal_shooting_is_point(shooting, k);
    return order;
}

/* Each plane is laid through the next start, across the flow. Where the flow there cannot be read
 * off the field, the last run's rate stands for it. */
static void lay_planes(SalShootingWorkspace *workspace, SalShooting *shooting)
{
    for (size_t k = 0; k < shooting->n_segments; k++) {
        SalSegment *segment = shooting->segments[k];
        if (segment->end != SAL_SEGMENT_PLANE)
            continue;
        memcpy(segment->anchor, sal_shooting_next(shooting, k)->start,
               workspace->problem->n * sizeof(double));
        if (segment->mesh != NULL || (workspace->problem->traits & SAL_HAS_SWITCHES))
            continue;
        const double *rate = sal_shooting_field_at(workspace, 0, segment->anchor).rate;
        for (size_t i = 0; i < workspace->problem->n; i++)
            segment->rate[i] = segment->backward ? -rate[i] : rate[i];
    }
}

void sal_shootings_integrate(SalShootingWorkspace *workspace, SalShooting *const *shootings,
                             size_t n_shootings, SalIntegration integration, bool loosely)
{
    g_autoptr(GPtrArray) segments = g_ptr_array_new();
    for (size_t c = 0; c < n_shootings; c++) {
        lay_planes(workspace, shootings[c]);
        for (size_t k = 0; k < shootings[c]->n_segments; k++)
            g_ptr_array_add(segments, shootings[c]->segments[k]);
    }
    sal_segments_integrate(workspace, (SalSegment **)segments->pdata, segments->len, integration,
                           loosely);
}

bool sal_shooting_integrate(SalShootingWorkspace *workspace, SalShooting *shooting,
                            SalIntegration integration, bool loosely)
{
    sal_shootings_integrate(workspace, &shooting, 1, integration, loosely);
    return sal_shooting_has_arrived(shooting);
}

bool sal_shooting_has_arrived(const SalShooting *shooting)
{
    for (size_t k = 0; k < shooting->n_segments; k++)
        if (shooting->segments[k]->status != SAL_SEGMENT_ARRIVED)
            return false;
    return true;
}

double sal_shooting_period(const SalShootingProblem *problem, const SalShooting *shooting)
{
    if (shooting->kind == SAL_SHOOTING_TIMED)
        return shooting->segments[shooting->n_segments - 1]->to * problem->period;
    double period = 0;
    for (size_t k = 0; k < shooting->n_segments; k++)
        period += shooting->segments[k]->duration;
    return period;
}

SalRange sal_shooting_extent(const SalShooting *shooting, size_t variable)
{
    SalRange extent = shooting->segments[0]->extent[variable];
    for (size_t k = 1; k < shooting->n_segments; k++) {
        const SalRange part = shooting->segments[k]->extent[variable];
        extent = (SalRange){MIN(extent.lo, part.lo), MAX(extent.hi, part.hi)};
    }
    return extent;
}

static SalRange extent_with_past(const SalShootingProblem *problem, const SalShooting *shooting,
                                 size_t variable)
{
    SalRange extent = sal_shooting_extent(shooting, variable);
    for (size_t k = 0; k < shooting->n_segments; k++) {
        const SalSegment *segment = shooting->segments[k];
        for (size_t e = problem->n; e < segment->size; e++)
            if (sal_mesh_variable(segment->mesh, problem, e) == variable)
                extent.lo = MIN(extent.lo, MIN(segment->start[e], segment->finish[e]));
    }
    return extent;
}

/* How far the other variables would move variable `i` if their terms did not cancel. */
static double size_of_terms(const double *jacobian, const double *state, size_t n, size_t i,
                            double period)
{
    double sum = 0;
    for (size_t j = 0; j < n; j++)
        sum += j != i ? fabs(jacobian[i * n + j] * state[j]) : 0;
    return sum / (fabs(jacobian[i * n + i]) + 1 / period);
}

void sal_shooting_reweigh(SalShootingWorkspace *workspace, SalShooting *shooting)
{
    const SalShootingProblem *problem = workspace->problem;
    const SalSegment *first = shooting->segments[0];
    const double period = sal_shooting_period(problem, shooting);
    const double *jacobian =
        sal_shooting_field_at(workspace, problem->time_origin, first->start).jacobian;
    for (size_t i = 0; i < problem->n; i++) {
        const SalRange extent = extent_with_past(problem, shooting, i);
        const double terms = size_of_terms(jacobian, first->start, problem->n, i, period);
        const bool is_cancelled =
            isfinite(terms) && sal_weight_of_extent(extent).floor < CANCELLED * terms;
        const SalWeight weight = is_cancelled ? (SalWeight){.floor = FLOOR_OF_CANCELLED * terms}
                                              : sal_problem_weigh(problem, i, extent);
        for (size_t k = 0; k < shooting->n_segments; k++)
            shooting->segments[k]->weights[i] = weight;
    }
}

double sal_shooting_amplitude(const SalShootingProblem *problem, const SalShooting *shooting)
{
    double amplitude = 0;
    for (size_t i = 0; i < problem->n; i++) {
        const SalRange extent = sal_shooting_extent(shooting, i);
        amplitude = fmax(amplitude, sal_weight_distance(sal_shooting_weights(shooting)[i],
                                                        extent.lo, extent.hi));
    }
    return amplitude;
}

double sal_shooting_gap(const SalShootingProblem *problem, const SalShooting *shooting)
{
    double gap = 0;
    for (size_t k = 0; k < shooting->n_segments; k++)
        gap = fmax(gap, sal_weights_distance(sal_shooting_weights(shooting),
                                             shooting->segments[k]->finish,
                                             sal_shooting_next(shooting, k)->start, problem->n));
    return gap;
}

bool sal_shooting_has_collapsed(const SalShootingProblem *problem, const SalShooting *shooting)
{
    return shooting->kind != SAL_SHOOTING_TIMED &&
           sal_shooting_amplitude(problem, shooting) <
               (shooting->kind == SAL_SHOOTING_CYCLE ? LEAST_CYCLE : LEAST_JUMP);
}
