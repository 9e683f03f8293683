#include "analysis/shooting/shooting.h"

#include "numerics/matrix.h"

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
    if (shooting->kind == SAL_SHOOTING_EQUILIBRIUM)
        return;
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

static void evaluate_rest(SalShootingWorkspace *workspace, SalSegment *segment)
{
    const size_t n = workspace->problem->n;
    const SalFieldAt field = sal_shooting_field_at(workspace, 0, segment->start);
    sal_segment_make_room_for_derivatives(segment);
    memcpy(segment->finish, field.rate, n * sizeof(double));
    memcpy(segment->jacobian, field.jacobian, n * n * sizeof(double));
    memcpy(segment->by_parameter, field.by_parameter, n * sizeof(double));
    for (size_t i = 0; i < n; i++)
        segment->extent[i] = (SalRange){segment->start[i], segment->start[i]};
    segment->status =
        sal_all_finite(field.rate, (n + 2) * n) ? SAL_SEGMENT_ARRIVED : SAL_SEGMENT_FAILED;
    segment->outcome.status =
        segment->status == SAL_SEGMENT_FAILED ? SAL_STATUS_UNDEFINED : SAL_STATUS_DONE;
    workspace->budget.work += n * n;
}

void sal_shootings_integrate(SalShootingWorkspace *workspace, SalShooting *const *shootings,
                             size_t n_shootings, SalIntegration integration, bool rough)
{
    g_autoptr(GPtrArray) segments = g_ptr_array_new();
    for (size_t c = 0; c < n_shootings; c++) {
        if (shootings[c]->kind == SAL_SHOOTING_EQUILIBRIUM) {
            evaluate_rest(workspace, shootings[c]->segments[0]);
            continue;
        }
        lay_planes(workspace, shootings[c]);
        for (size_t k = 0; k < shootings[c]->n_segments; k++)
            g_ptr_array_add(segments, shootings[c]->segments[k]);
    }
    sal_segments_integrate(workspace, (SalSegment **)segments->pdata, segments->len, integration,
                           rough);
}

bool sal_shooting_integrate(SalShootingWorkspace *workspace, SalShooting *shooting,
                            SalIntegration integration, bool rough)
{
    sal_shootings_integrate(workspace, &shooting, 1, integration, rough);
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

double sal_shooting_reach(const SalShooting *shooting)
{
    double reach = 0;
    for (size_t k = 0; k < shooting->n_segments; k++)
        reach = MAX(reach, shooting->segments[k]->reach);
    return reach;
}

double sal_shooting_gap(const SalShootingProblem *problem, const SalShooting *shooting)
{
    double gap = 0;
    for (size_t k = 0; k < shooting->n_segments; k++)
        gap = fmax(gap, sal_problem_distance(problem, shooting->segments[k]->finish,
                                             sal_shooting_next(shooting, k)->start));
    return gap;
}
