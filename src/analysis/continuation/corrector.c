/* The corrector of pseudo-arclength continuation (H. B. Keller, 1977). */
#include "analysis/continuation/point.h"
#include "analysis/shooting/delayed-jumps.h"
#include "analysis/shooting/floquet.h"
#include "analysis/shooting/measures.h"
#include "analysis/shooting/newton.h"
#include "numerics/matrix.h"

#define MAX_ITERATIONS 9
#define MAX_STEP 0.5

/* Shares of the range, for the two derivatives that the solver cannot give. They steer Newton's
 * method and the tangent, and enter no result. */
#define PERIOD_NUDGE 1e-7
#define DELAY_NUDGE 1e-5

static double period_by_parameter(SalContinuation *context)
{
    SalShootingWorkspace *workspace = context->workspace;
    double *value = &workspace->problem->parameters[workspace->problem->moving];
    const double here = *value, nudge = PERIOD_NUDGE * (context->range.hi - context->range.lo);
    *value = here + nudge;
    const double period =
        sal_model_forcing_period(workspace->problem->model, workspace->problem->parameters);
    *value = here;
    return (period - workspace->problem->period) / nudge;
}

/* The solver's parameter derivative is between fixed times, but the ends of a segment move with the
 * period. */
static void add_moving_ends(SalContinuation *context, SalShooting *shooting)
{
    const SalShootingProblem *problem = context->workspace->problem;
    const double by_parameter = period_by_parameter(context),
                 first = problem->time_origin / problem->period;
    for (size_t k = 0; k < shooting->n_segments && by_parameter != 0; k++) {
        SalSegment *segment = shooting->segments[k];
        const double *start_rate = sal_shooting_previous(shooting, k)->rate;
        for (size_t i = 0; i < problem->n; i++) {
            const double carried =
                sal_dot(segment->jacobian + i * problem->n, start_rate, problem->n);
            segment->by_parameter[i] += by_parameter * (segment->rate[i] * (first + segment->to) -
                                                        carried * (first + segment->from));
        }
    }
}

static SalShooting *nudged_shooting(SalContinuation *context, const SalContinuationPoint *point,
                                    double nudge)
{
    if (!sal_shooting_workspace_move(context->workspace, point->value + nudge))
        return NULL;
    SalShooting *shooting = sal_shooting_copy(context->workspace->problem, point->shooting,
                                              point->shooting->n_segments);
    sal_shooting_remesh(context->workspace->problem, shooting);
    return shooting;
}

/* The mesh moves with the parameter. The nudge goes the way in which it keeps its nodes. */
static bool find_parameter_derivative_by_difference(SalContinuation *context,
                                                    SalContinuationPoint *point)
{
    SalShootingWorkspace *workspace = context->workspace;
    const SalShooting *shooting = point->shooting;
    double nudge = DELAY_NUDGE * (context->range.hi - context->range.lo);
    g_autoptr(SalShooting) other = nudged_shooting(context, point, nudge);
    if (other == NULL || sal_shooting_size(other) != sal_shooting_size(shooting)) {
        SalShooting *behind = nudged_shooting(context, point, -nudge);
        if (behind != NULL) {
            sal_shooting_free(other);
            other = behind;
            nudge = -nudge;
        }
    }
    const bool has_run = other != NULL &&
                         sal_shooting_workspace_move(workspace, point->value + nudge) &&
                         sal_shooting_integrate(workspace, other, SAL_INTEGRATE_PLAIN, false);
    sal_shooting_workspace_move(workspace, point->value);
    if (!has_run)
        return false;

    for (size_t k = 0; k < shooting->n_segments; k++) {
        SalSegment *segment = shooting->segments[k], *moved = other->segments[k];
        for (size_t e = 0; e < moved->size; e++)
            moved->finish[e] -= sal_shooting_next(other, k)->start[e];
        sal_mesh_resample(workspace->problem, moved->mesh, moved->finish, segment->mesh,
                          segment->by_parameter);
        for (size_t e = 0; e < segment->size; e++)
            segment->by_parameter[e] =
                (segment->by_parameter[e] -
                 (segment->finish[e] - sal_shooting_next(shooting, k)->start[e])) /
                nudge;
        segment->duration_by_parameter = (moved->duration - segment->duration) / nudge;
    }
    return true;
}

static void remesh(const SalShootingProblem *problem, SalContinuationPoint *point)
{
    SalShooting *shooting = point->shooting;
    const size_t had = shooting->segments[0]->size;
    g_autoptr(SalMesh) before = sal_mesh_ref(shooting->segments[0]->mesh);
    g_autofree double *tangent = point->tangent;
    sal_shooting_remesh(problem, shooting);
    point->tangent = g_new(double, sal_shooting_size(shooting) + 1);
    point->tangent[sal_shooting_size(shooting)] = tangent[shooting->n_segments * had];
    for (size_t k = 0; k < shooting->n_segments; k++)
        sal_mesh_resample(problem, before, tangent + k * had, shooting->segments[k]->mesh,
                          point->tangent + k * shooting->segments[k]->size);
}

static SalBranchEnd trouble_of(const SalShooting *shooting)
{
    for (size_t k = 0; k < shooting->n_segments; k++) {
        const SalSegment *segment = shooting->segments[k];
        if (segment->status == SAL_SEGMENT_FAILED &&
            segment->outcome.status == SAL_STATUS_UNDEFINED)
            return SAL_END_UNDEFINED;
        if (segment->status == SAL_SEGMENT_INTERRUPTED)
            return SAL_END_BORDER;
    }
    return SAL_END_STALLED;
}

bool sal_continuation_point_run(SalContinuation *context, SalContinuationPoint *point)
{
    SalShootingWorkspace *workspace = context->workspace;
    SalShooting *shooting = point->shooting;
    const bool has_past =
        (workspace->problem->traits & SAL_HAS_DELAYS) && shooting->kind != SAL_SHOOTING_EQUILIBRIUM;
    context->trouble = SAL_END_UNDEFINED;
    if (!isfinite(point->value) || !sal_shooting_workspace_move(workspace, point->value))
        return false;
    if (has_past)
        remesh(workspace->problem, point);
    context->trouble = SAL_END_TOO_LONG;
    if (sal_shooting_size(shooting) >=
        SAL_MAX_UNKNOWNS / (shooting->segments[0]->mesh != NULL ? 2 : 1))
        return false;

    for (size_t j = 0, n = workspace->problem->n; j < shooting->n_segments * n; j++)
        shooting->segments[j / n]->weights[j % n].floor = workspace->problem->scales[j % n];
    const bool by_difference = has_past && (workspace->problem->delay > 0 ||
                                            sal_problem_moves_a_delay(workspace->problem));
    sal_shooting_integrate(
        workspace, shooting,
        by_difference ? SAL_INTEGRATE_JACOBIAN : SAL_INTEGRATE_PARAMETER_DERIVATIVE, false);
    context->trouble = trouble_of(shooting);
    if (!sal_shooting_has_arrived(shooting) ||
        sal_shooting_has_collapsed(workspace->problem, shooting))
        return false;
    if (sal_shooting_has_moving_jump(workspace->problem, shooting))
        return false;
    if (by_difference)
        return find_parameter_derivative_by_difference(context, point);
    if (shooting->kind == SAL_SHOOTING_TIMED)
        add_moving_ends(context, shooting);
    return true;
}

static GArray *eigenvalues_of(const SalContinuation *context, const double *point)
{
    g_autofree SalComplex *values = g_new(SalComplex, context->workspace->problem->n + 1);
    size_t count = 0;
    sal_equilibrium_classify(context->equilibria, context->workspace->problem->parameters, point,
                             values, &count);
    GArray *spectrum = count > 0 ? g_array_new(FALSE, FALSE, sizeof(SalComplex)) : NULL;
    for (size_t k = 0; k < count; k++)
        g_array_append_val(spectrum, ((SalComplex){values[k].re, values[k].im}));
    return spectrum;
}

static GArray *multipliers_of(SalShootingWorkspace *workspace, const SalShooting *shooting)
{
    g_autoptr(GArray) found = sal_shooting_multipliers(workspace, shooting);
    GArray *spectrum = found != NULL ? g_array_new(FALSE, FALSE, sizeof(SalComplex)) : NULL;
    for (size_t k = 0; found != NULL && k < found->len; k++)
        g_array_append_val(spectrum, g_array_index(found, SalProductEigenvalue, k).value);
    return spectrum;
}

static bool examine(SalContinuation *context, SalContinuationPoint *point)
{
    SalShootingWorkspace *workspace = context->workspace;
    SalShooting *shooting = point->shooting;
    g_clear_pointer(&point->spectrum, g_array_unref);
    g_clear_pointer(&point->orbit, sal_orbit_free);
    point->period_rate = 0;
    for (size_t k = 0; k < shooting->n_segments; k++) {
        const SalSegment *segment = shooting->segments[k];
        point->period_rate +=
            sal_dot(segment->duration_gradient, point->tangent + k * segment->size, segment->size) +
            segment->duration_by_parameter * point->tangent[sal_shooting_size(shooting)];
    }

    if (!sal_shooting_workspace_move(workspace, point->value))
        return false;
    g_autofree SalWeight *weights =
        g_memdup2(sal_shooting_weights(shooting), workspace->problem->n * sizeof(SalWeight));
    sal_shooting_reweigh(workspace, shooting);
    point->spectrum = shooting->kind == SAL_SHOOTING_EQUILIBRIUM
                          ? eigenvalues_of(context, shooting->segments[0]->start)
                          : multipliers_of(workspace, shooting);
    for (size_t k = 0; k < shooting->n_segments; k++)
        memcpy(shooting->segments[k]->weights, weights, workspace->problem->n * sizeof(SalWeight));
    if (point->spectrum == NULL ||
        !sal_shooting_integrate(workspace, shooting, SAL_INTEGRATE_MEASURES, false))
        return false;
    point->orbit = sal_orbit_new(workspace->problem, shooting);
    for (size_t i = 0, n = workspace->problem->n;
         i < n && shooting->kind == SAL_SHOOTING_EQUILIBRIUM; i++) {
        point->orbit->observed[i] = point->orbit->point[i];
        point->orbit->observed[n + i] = 0;
    }
    return true;
}

/* `solution` is in the coordinate system's coordinates. */
static void set_tangent(const SalContinuation *context, SalContinuationPoint *point,
                        SalCorrection correction, const double *solution)
{
    const SalShootingProblem *problem = context->workspace->problem;
    const size_t n = problem->n, total = sal_shooting_size(point->shooting);
    g_autofree double *heading = g_new(double, n + 1);
    sal_continuation_point_heading(correction.coordinates, point, heading);
    const double length = sqrt(sal_dot(solution, solution, n) + solution[total] * solution[total]);
    const double cosine = (sal_dot(heading, solution, n) + heading[n] * solution[total]) / length;
    if (correction.is_delicate && !(fabs(cosine) > 0.99))
        return;

    const double factor = copysign(1 / length, cosine);
    for (size_t j = 0; j < total; j++) {
        const SalCoordinate axis =
            sal_coordinates_get(correction.coordinates, problem, point->shooting, j);
        point->tangent[j] = factor * solution[j] *
                            sal_coordinate_unit(axis, *sal_shooting_entry(point->shooting, j));
    }
    point->tangent[total] = factor * solution[total] * correction.coordinates->parameter_unit;
}

static void take_step(const SalContinuation *context, SalContinuationPoint *point,
                      const SalScaledCoordinates *coordinates, const double *step)
{
    const size_t total = sal_shooting_size(point->shooting);
    for (size_t j = 0; j < total; j++) {
        double *x = sal_shooting_entry(point->shooting, j);
        *x = sal_coordinate_advance(
            sal_coordinates_get(coordinates, context->workspace->problem, point->shooting, j), *x,
            step[j]);
    }
    point->value += step[total] * coordinates->parameter_unit;
}

bool sal_continuation_point_correct(SalContinuation *context, SalContinuationPoint *point,
                                    SalCorrection correction)
{
    SalShootingWorkspace *workspace = context->workspace;
    const double noise = point->shooting->kind == SAL_SHOOTING_EQUILIBRIUM
                             ? 1e-14
                             : 40 * workspace->problem->tolerance;
    double previous = MAX_STEP;
    point->shooting->level = point->level + !correction.is_ordinary;
    workspace->has_coarse_jacobians = correction.is_ordinary;
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        if (sal_budget_is_spent(&workspace->budget) || !sal_continuation_point_run(context, point))
            return false;
        if (isinf(correction.goal))
            return examine(context, point);

        const size_t total = sal_shooting_size(point->shooting);
        g_autofree double *step = g_new0(double, 2 * (total + 1));
        const double residual = sal_coordinates_residual(correction.coordinates, workspace->problem,
                                                         point->shooting, step);
        step[2 * total + 1] = 1;
        if (!sal_coordinates_solve(correction.coordinates, workspace, point->shooting,
                                   (SalBorder){correction.row}, step, 2))
            return correction.is_delicate && residual <= noise && examine(context, point);
        step[total] = correction.row != NULL ? step[total] : 0;

        const double length = sal_largest_size(step, total + 1);
        const bool is_close =
            length <= correction.goal &&
            (residual < 1e-2 || point->shooting->kind == SAL_SHOOTING_EQUILIBRIUM);
        if (is_close || (residual <= noise &&
                         (length > 0.3 * previous || (correction.is_delicate && length > 1e-3)))) {
            set_tangent(context, point, correction, step + total + 1);
            if (is_close)
                take_step(context, point, correction.coordinates, step);
            const bool is_sound = examine(context, point);

            /* The spectrum is from before the last step, which matters next to a bifurcation. */
            if (!is_sound || !is_close || length <= sal_continuation_finest(context) ||
                sal_continuation_point_least_growth(point) > 1e3 * length)
                return is_sound;
            correction.goal = sal_continuation_finest(context);
            previous = fmax(length, 1e-7);
            continue;
        }
        if (!(length < previous * (iteration == 1 ? 2 : 1)))
            return false;
        previous = length;
        take_step(context, point, correction.coordinates, step);
    }
    return false;
}
