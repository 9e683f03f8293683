/* Grazing points, of two sorts.
 *
 * An impulse of the orbit may itself become tangential. The map has a square-root singularity
 * there, and Newton's method cannot get close. But everything on the branch is a smooth function of
 * the speed at which the orbit crosses M, so the point is found by extrapolating that speed to 0.
 *
 * Or another stretch of the orbit may rise to touch M. The branch is smooth up to there, so halving
 * the step finds it, and all that is left is to name it. */
#include "analysis/continuation/branch.h"
#include "numerics/matrix.h"

#define N_KNOTS 4

/* In widths of the region; a drawn path is four times as fine. */
#define TOUCH 1e-3

static double steepness(const SalShootingProblem *problem, const double *gradient)
{
    double sum = 0;
    for (size_t i = 0; i < problem->n; i++)
        sum += fabs(gradient[i]) * problem->scales[i];
    return sum;
}

/* The least speed at which the orbit meets an impulse set, in widths of the region per unit time.
 */
static double impact_speed(SalContinuation *context, const SalContinuationPoint *point)
{
    SalShootingWorkspace *workspace = context->workspace;
    const size_t n = workspace->problem->n;
    double least = INFINITY;
    if (!(workspace->problem->traits & SAL_HAS_STATE_RULES) ||
        point->shooting->segments[0]->mesh != NULL ||
        !sal_shooting_workspace_move(workspace, point->value))
        return least;
    g_autofree double *rate = g_new(double, n);
    for (size_t k = 0; k < point->shooting->n_segments; k++) {
        const SalSegment *segment = point->shooting->segments[k];
        for (size_t j = 0; j < sal_segment_n_firings(workspace->problem, segment); j++) {
            const SalFiring firing = sal_segment_firing(workspace->problem, segment, j);
            if (workspace->problem->model->rules[firing.rule].kind != SAL_RULE_WHEN ||
                (j > 0 &&
                 sal_segment_firing(workspace->problem, segment, j - 1).time == firing.time))
                continue;
            memcpy(rate, sal_shooting_field_at(workspace, firing.time, firing.before).rate,
                   n * sizeof *rate);
            const double *gradient =
                sal_shooting_rule_at(workspace, firing.rule, firing.time, firing.before).gradient;
            least = fmin(least, fabs(sal_dot(gradient, rate, n) + gradient[n]) /
                                    steepness(workspace->problem, gradient));
        }
    }
    return least;
}

double sal_open_branch_distance_to_tangency(SalContinuation *context,
                                            const SalOpenBranch *open_branch, double step)
{
    const double now = impact_speed(context, sal_open_branch_recent(open_branch, 0));
    const double before = impact_speed(context, sal_open_branch_recent(open_branch, 1));
    return isfinite(before) && now < before ? step * now / (before - now) : INFINITY;
}

/* Lagrange's weights for the value at 0. */
static void weigh(const double *speeds, size_t count, double *weights)
{
    for (size_t i = 0; i < N_KNOTS; i++) {
        weights[i] = i < count;
        for (size_t j = 0; j < count && i < count; j++)
            weights[i] *= j == i ? 1 : speeds[j] / (speeds[j] - speeds[i]);
    }
}

static SalContinuationPoint *extrapolate(const SalContinuation *context,
                                         const SalContinuationPoint *const *knots,
                                         const double *weights)
{
    SalContinuationPoint *end = sal_continuation_point_copy(context, knots[0]);
    SalOrbit *orbit = end->orbit;
    for (size_t k = 1; k < N_KNOTS; k++) {
        const SalOrbit *last = knots[0]->orbit, *other = knots[k]->orbit;
        end->value += weights[k] * (knots[k]->value - knots[0]->value);
        orbit->period += weights[k] * (other->period - last->period);
        for (size_t i = 0; i < orbit->n_variables; i++) {
            orbit->point[i] += weights[k] * (other->point[i] - last->point[i]);
            orbit->observed[i] += weights[k] * (other->observed[i] - last->observed[i]);
            orbit->observed[orbit->n_variables + i] +=
                weights[k] *
                (other->observed[other->n_variables + i] - last->observed[last->n_variables + i]);
        }
    }
    return end;
}

bool sal_open_branch_reach_tangency(SalContinuation *context, SalOpenBranch *open_branch,
                                    double tolerance)
{
    const SalContinuationPoint *knots[N_KNOTS];
    double speeds[N_KNOTS];
    size_t count = 0;
    for (size_t back = 0; count < N_KNOTS; back++) {
        knots[count] = sal_open_branch_recent(open_branch, back);
        if (knots[count] == NULL)
            return false;
        speeds[count] = impact_speed(context, knots[count]);
        count += isfinite(speeds[count]) && (count == 0 || speeds[count] > 1.4 * speeds[count - 1]);
    }

    double weights[N_KNOTS], fewer[N_KNOTS], error = 0, period_error = 0;
    weigh(speeds, N_KNOTS, weights);
    weigh(speeds, N_KNOTS - 1, fewer);
    for (size_t k = 1; k < N_KNOTS; k++) {
        error += (weights[k] - fewer[k]) * (knots[k]->value - knots[0]->value);
        period_error +=
            (weights[k] - fewer[k]) * (knots[k]->orbit->period - knots[0]->orbit->period);
    }

    /* The speed also vanishes where an equilibrium reaches M, but then the period has no limit. */
    const double width = context->range.hi - context->range.lo;
    g_autoptr(SalContinuationPoint) end = extrapolate(context, knots, weights);
    const double gain = fabs(end->orbit->period - knots[0]->orbit->period);
    if (!(fabs(error) <= tolerance * width) ||
        fabs(period_error) > 0.02 * gain + 1e-7 * end->orbit->period ||
        fabs(end->value - knots[0]->value) > 0.01 * width ||
        !(end->orbit->period > 0.5 * knots[0]->orbit->period) || end->value < context->range.lo ||
        end->value > context->range.hi)
        return false;
    end->bifurcation = SAL_BIFURCATION_GRAZING;
    end->is_neutral = false;
    g_ptr_array_add(open_branch->points, g_steal_pointer(&end));
    return true;
}

static bool path_touches(SalShootingWorkspace *workspace, const SalTrajectory *path, size_t rule)
{
    double guards[3] = {0};
    for (size_t k = 0; k < path->n_samples; k++) {
        guards[0] = guards[1];
        guards[1] = guards[2];
        guards[2] = sal_graph_evaluate(
            workspace->problem->model->graph, workspace->problem->model->rules[rule].guard,
            workspace->problem->parameters, sal_trajectory_state(path, k), path->samples[k].t);
        if (k < 2 || path->samples[k].link == SAL_LINK_JUMP ||
            path->samples[k - 1].link == SAL_LINK_JUMP ||
            (guards[1] - guards[0]) * (guards[2] - guards[1]) > 0 || guards[0] == guards[1])
            continue;
        const SalRuleAt at = sal_shooting_rule_at(workspace, rule, path->samples[k - 1].t,
                                                  sal_trajectory_state(path, k - 1));
        if (fabs(guards[1]) < TOUCH * steepness(workspace->problem, at.gradient))
            return true;
    }
    return false;
}

bool sal_continuation_point_touches(SalContinuation *context, const SalContinuationPoint *point)
{
    SalShootingWorkspace *workspace = context->workspace;
    if (!(workspace->problem->traits & SAL_HAS_STATE_RULES) ||
        point->shooting->kind == SAL_SHOOTING_EQUILIBRIUM ||
        !sal_shooting_workspace_move(workspace, point->value))
        return false;
    for (size_t k = 0; k < point->shooting->n_segments; k++) {
        g_autoptr(SalTrajectory) path =
            sal_segment_path(workspace, point->shooting->segments[k], workspace->problem->region);
        for (size_t r = 0; r < workspace->problem->model->n_rules; r++)
            if (workspace->problem->model->rules[r].kind == SAL_RULE_WHEN &&
                path_touches(workspace, path, r))
                return true;
    }
    return false;
}
