#include "analysis/continuation/branch.h"
#include "analysis/shooting/floquet.h"
#include "analysis/shooting/measures.h"
#include "analysis/shooting/split.h"

/* The last Chebyshev coefficient of the past, at which its mesh is refined. */
#define MESH_ERROR 3e-4

/* Segments are cut above one gain, and joined below the other. */
#define CUT_GAIN 3e4
#define JOIN_GAIN 300

/* A share of the range. */
#define HOP 1e-5

/* Makes `segment` go on to the end of the one after it. */
static void join(const SalShootingProblem *problem, SalSegment *segment, const SalSegment *next)
{
    segment->end = next->end;
    segment->to = problem->is_timed ? next->to : segment->duration + next->duration;
    segment->duration += next->duration;
    memcpy(segment->rate, next->rate, problem->n * sizeof(double));
}

/* Starts on planes would slide into one another as an autonomous orbit changes. So on a branch, its
 * segments end at fixed times, and the last takes up the change in the period. */
static bool end_at_times(SalShooting *shooting)
{
    bool has_changed = false;
    for (size_t k = 0; k < shooting->n_segments && shooting->kind != SAL_SHOOTING_TIMED; k++) {
        SalSegment *segment = shooting->segments[k];
        segment->from = 0;
        segment->to = segment->duration;
        has_changed =
            has_changed || (k + 1 < shooting->n_segments && segment->end != SAL_SEGMENT_TIME);
        segment->end = k + 1 < shooting->n_segments ? SAL_SEGMENT_TIME : segment->end;
    }
    return has_changed;
}

/* The shooting with segments cut or joined as their gains ask, or NULL if it is as it should be. */
static SalShooting *with_other_segments(SalShootingWorkspace *workspace,
                                        const SalShooting *shooting)
{
    const SalSegment *last = sal_shooting_previous(shooting, 0);
    g_autoptr(SalShooting) other = sal_shooting_new(shooting->kind, NULL);
    double most = 0, joined = INFINITY;
    for (size_t k = 0; k < shooting->n_segments; k++) {
        const SalSegment *segment = shooting->segments[k];
        const double gain = sal_shooting_gains(workspace->problem, shooting, k).hi;
        const bool is_cramped =
            segment == last && !workspace->problem->is_timed &&
            segment->duration < 0.3 * sal_shooting_previous(shooting, k)->duration;
        most = fmax(most, gain);
        joined *= gain;
        if (k > 0 && (joined < JOIN_GAIN || is_cramped)) {
            join(workspace->problem, sal_shooting_previous(other, 0), segment);
        } else {
            sal_shooting_append(other, sal_segment_copy(workspace->problem, segment));
            joined = gain;
        }
    }
    SalShooting *finer =
        most > CUT_GAIN ? sal_shooting_split(workspace, shooting, SAL_SPLIT_STRETCHING) : NULL;
    if (finer != NULL) {
        end_at_times(finer);
        return finer;
    }
    return end_at_times(other) || other->n_segments < shooting->n_segments ? g_steal_pointer(&other)
                                                                           : NULL;
}

/* With one variable, a cycle's plane is a level of it, which a shrinking cycle would leave. */
static SalShooting *started_at_mean(SalShootingWorkspace *workspace,
                                    const SalContinuationPoint *point)
{
    const SalOrbit *orbit = point->orbit;
    if (point->shooting->kind != SAL_SHOOTING_CYCLE || workspace->problem->n > 1 ||
        point->shooting->n_segments > 1 ||
        fabs(orbit->point[0] - orbit->observed[0]) <
            0.1 * (orbit->extent[0].hi - orbit->extent[0].lo))
        return NULL;
    g_autoptr(SalShooting) shooting = sal_shooting_copy(workspace->problem, point->shooting, 1);
    SalSegment *segment = shooting->segments[0];
    segment->anchor[0] = orbit->observed[0];
    sal_segments_integrate(workspace, &segment, 1, SAL_INTEGRATE_PLAIN, false);
    memcpy(segment->start, segment->finish, segment->size * sizeof(double));
    segment->duration = orbit->period;
    return segment->status == SAL_SEGMENT_ARRIVED ? g_steal_pointer(&shooting) : NULL;
}

/* Takes `shooting`, and appends its point if that has the shape of the last. */
static bool go_on_with(SalContinuation *context, SalOpenBranch *open_branch, SalShooting *shooting,
                       double value, bool holds_value)
{
    SalShootingWorkspace *workspace = context->workspace;
    const SalContinuationPoint *last = sal_open_branch_recent(open_branch, 0);
    g_autoptr(SalContinuationPoint) point = sal_continuation_point_new(shooting, value);
    point->level = last->level;
    point->orbit = sal_orbit_copy_measures(last->orbit);
    point->tangent[sal_shooting_size(shooting)] = last->tangent[sal_shooting_size(last->shooting)];
    if (!holds_value)
        memcpy(point->tangent, last->tangent, workspace->problem->n * sizeof(double));

    g_autofree SalScaledCoordinates *coordinates = sal_continuation_point_chart(context, point);
    g_autofree double *row = g_new(double, workspace->problem->n + 1);
    sal_continuation_point_heading(coordinates, point, row);
    workspace->budget.step_limit *= last->shooting->n_segments;
    if (!sal_continuation_point_correct(context, point,
                                        (SalCorrection){coordinates, holds_value ? NULL : row,
                                                        sal_continuation_finest(context)}) ||
        sal_problem_shape_distance(workspace->problem, point->orbit, last->orbit) > 100 * HOP)
        return false;
    g_ptr_array_add(open_branch->points, g_steal_pointer(&point));
    return true;
}

void sal_open_branch_refit(SalContinuation *context, SalOpenBranch *open_branch)
{
    SalShootingWorkspace *workspace = context->workspace;
    SalContinuationPoint *last = sal_open_branch_recent(open_branch, 0);
    const SalShooting *shooting = last->shooting;
    const SalSegment *segment = shooting->segments[0];
    if (shooting->kind == SAL_SHOOTING_EQUILIBRIUM || segment->jacobian == NULL ||
        !sal_shooting_workspace_move(workspace, last->value))
        return;
    if (shooting->level == last->level && last->level + 1 < SAL_MAX_MESH_LEVEL &&
        sal_mesh_error(segment->mesh, workspace->problem, segment->start) > MESH_ERROR)
        last->level++;
    SalShooting *other = segment->mesh != NULL ? started_at_mean(workspace, last)
                                               : with_other_segments(workspace, shooting);
    if (other != NULL)
        go_on_with(context, open_branch, other, last->value, segment->mesh != NULL);
}

/* One period, run just beyond, takes the state to the other side of the impulse. */
bool sal_open_branch_pass_strobe(SalContinuation *context, SalOpenBranch *open_branch)
{
    SalShootingWorkspace *workspace = context->workspace;
    const SalContinuationPoint *last = sal_open_branch_recent(open_branch, 0);
    const double rate = last->tangent[sal_shooting_size(last->shooting)];
    const double value =
        last->value + copysign(HOP * (context->range.hi - context->range.lo), rate);
    if (last->shooting->kind != SAL_SHOOTING_TIMED ||
        !(workspace->problem->traits & SAL_HAS_STATE_RULES) || value < context->range.lo ||
        value > context->range.hi || sal_continuation_point_touches(context, last))
        return false;

    g_autofree SalScaledCoordinates *coordinates = sal_continuation_point_chart(context, last);
    for (int attempt = 0; attempt < 2; attempt++) {
        g_autoptr(SalContinuationPoint) guess =
            sal_continuation_point_predict(context, coordinates, last, NULL, attempt * HOP);
        guess->value = value;
        if (!sal_continuation_point_run(context, guess))
            continue;
        SalSegment *segment = guess->shooting->segments[0];
        memcpy(segment->start, sal_shooting_previous(guess->shooting, 0)->finish,
               segment->size * sizeof(double));
        if (sal_problem_distance(workspace->problem, segment->start, last->orbit->point) >
                100 * HOP &&
            go_on_with(context, open_branch, g_steal_pointer(&guess->shooting), value, true))
            return true;
    }
    return false;
}
