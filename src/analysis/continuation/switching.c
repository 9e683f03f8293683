/* Branch switching, at branch points and at the Hopf points of models without delay. */
#include "analysis/continuation/branch.h"
#include "numerics/matrix.h"

/* How far from its origin the first point of a new branch lies. */
#define OFFSET 2e-3

/* A branch on which the parameter moves by less, over that distance, is a family at one value. */
#define UPRIGHT 1e-10

static bool correct(SalContinuation *context, SalContinuationPoint *point,
                    const SalScaledCoordinates *coordinates, const double *row)
{
    return sal_continuation_point_correct(
        context, point, (SalCorrection){coordinates, row, sal_continuation_finest(context)});
}

/* Where populations have just died out, the other branch is the one without them. */
static bool aim_along_boundary(const SalContinuation *context,
                               const SalScaledCoordinates *coordinates, SalContinuationPoint *point)
{
    const SalShootingProblem *problem = context->workspace->problem;
    const SalShooting *shooting = point->shooting;
    const size_t total = sal_shooting_size(shooting);
    g_autofree double *heading = g_new(double, problem->n + 1);
    sal_continuation_point_heading(coordinates, point, heading);
    bool any = false;
    for (size_t i = 0; i < problem->n; i++)
        any = any || (point->orbit->absent[i] && fabs(heading[i]) > 1e-6);
    for (size_t j = 0; j <= total && any; j++)
        point->tangent[j] = j == total;
    return any;
}

/* At a branch point the equations, with the present heading as border, have a null vector. It need
 * not be the other branch's tangent, but the plane at right angles to it meets that branch alone.
 */
static bool aim_across(SalContinuation *context, const SalScaledCoordinates *coordinates,
                       SalContinuationPoint *point)
{
    SalShootingWorkspace *workspace = context->workspace;
    g_autofree double *heading = g_new(double, workspace->problem->n + 1);
    sal_continuation_point_heading(coordinates, point, heading);

    /* Exactly on the point, the matrix may be exactly singular. */
    const double value = point->value;
    point->value += 1e-9 * coordinates->parameter_unit;
    const bool has_run = sal_continuation_point_run(context, point);
    point->value = value;
    const size_t total = sal_shooting_size(point->shooting);
    g_autofree double *vector =
        has_run ? sal_coordinates_find_null_vector(coordinates, workspace, point->shooting,
                                                   (SalBorder){heading, true})
                : NULL;
    if (vector == NULL)
        return false;

    for (size_t j = 0; j < total; j++) {
        const double x = *sal_shooting_entry(point->shooting, j);
        const double part = x == 0 && fabs(vector[j]) < 1e-5 ? 0 : vector[j];
        point->tangent[j] =
            part * sal_coordinate_unit(
                       sal_coordinates_get(coordinates, workspace->problem, point->shooting, j), x);
    }
    point->tangent[total] = vector[total] * coordinates->parameter_unit;
    return true;
}

static SalContinuationPoint *step_off(SalContinuation *context,
                                      const SalScaledCoordinates *coordinates,
                                      const SalContinuationPoint *origin, double distance)
{
    g_autofree double *row = g_new(double, context->workspace->problem->n + 1);
    g_autoptr(SalContinuationPoint) point =
        sal_continuation_point_predict(context, coordinates, origin, NULL, distance);
    sal_continuation_point_heading(coordinates, origin, row);
    if (!correct(context, point, coordinates, row))
        return NULL;

    /* The border's side is the branch's, however far the two headings are apart. */
    g_autofree double *heading = g_new(double, context->workspace->problem->n + 1);
    sal_continuation_point_heading(coordinates, point, heading);
    return sal_dot(heading, row, context->workspace->problem->n + 1) > 1e-4
               ? g_steal_pointer(&point)
               : NULL;
}

/* A shallow crossing puts the first point far along the parameter, so the offset is shortened. */
static SalContinuationPoint *first_point(SalContinuation *context,
                                         const SalScaledCoordinates *coordinates,
                                         const SalContinuationPoint *origin, double side)
{
    g_autofree double *chord = g_new(double, context->workspace->problem->n + 1);
    for (int attempt = 0; attempt < 3; attempt++) {
        g_autoptr(SalContinuationPoint) point =
            step_off(context, coordinates, origin, side * OFFSET * pow(0.05, attempt));
        if (point != NULL &&
            sal_continuation_point_chord(coordinates, origin, point, chord) < 5 * OFFSET)
            return g_steal_pointer(&point);
    }
    return NULL;
}

static SalBranchEnd obstacle(const SalContinuation *context, const SalContinuationPoint *origin,
                             const SalContinuationPoint *first)
{
    if (first == NULL)
        return context->trouble == SAL_END_UNDEFINED ? SAL_END_UNDEFINED : SAL_END_STALLED;
    if (sal_continuation_point_turns_negative(context, origin, first))
        return SAL_END_NEGATIVE;
    return first->value < context->range.lo || first->value > context->range.hi ? SAL_END_RANGE
                                                                                : SAL_END_TOO_LONG;
}

SalOpenBranch *sal_open_branch_new_from_branch_point(SalContinuation *context,
                                                     SalContinuationPoint *origin)
{
    g_autofree SalScaledCoordinates *coordinates = sal_continuation_point_chart(context, origin);
    g_autoptr(SalContinuationPoint) middle = sal_continuation_point_copy(context, origin);
    if (!aim_along_boundary(context, coordinates, middle) &&
        !aim_across(context, coordinates, middle))
        return NULL;

    g_autoptr(SalContinuationPoint) behind = first_point(context, coordinates, middle, -1);
    g_autoptr(SalContinuationPoint) ahead = first_point(context, coordinates, middle, 1);
    const double back =
        behind != NULL ? (behind->value - origin->value) / coordinates->parameter_unit : 0;
    const double forth =
        ahead != NULL ? (ahead->value - origin->value) / coordinates->parameter_unit : 0;
    if (fabs(back) + fabs(forth) <
        fmax(UPRIGHT, fmin(100 * context->workspace->problem->tolerance, 1e-6) *
                          (origin->shooting->kind != SAL_SHOOTING_EQUILIBRIUM)))
        return NULL;
    if (fabs(forth + back) > 3 * fabs(forth - back))
        origin->bifurcation = middle->bifurcation = SAL_BIFURCATION_PITCHFORK;

    SalOpenBranch *open_branch = sal_open_branch_new(origin->shooting->kind);
    open_branch->ends[0] = obstacle(context, origin, behind);
    open_branch->ends[1] = obstacle(context, origin, ahead);
    if (open_branch->ends[0] == SAL_END_TOO_LONG)
        g_ptr_array_add(open_branch->points, g_steal_pointer(&behind));
    g_ptr_array_add(open_branch->points, g_steal_pointer(&middle));
    if (open_branch->ends[1] == SAL_END_TOO_LONG)
        g_ptr_array_add(open_branch->points, g_steal_pointer(&ahead));
    return open_branch;
}

static double frequency_of(const SalContinuationPoint *hopf)
{
    double frequency = 0, nearest = INFINITY;
    for (guint k = 0; k < hopf->spectrum->len; k++) {
        const SalComplex value = g_array_index(hopf->spectrum, SalComplex, k);
        if (value.im > 0 && fabs(value.re) < nearest) {
            nearest = fabs(value.re);
            frequency = value.im;
        }
    }
    return frequency;
}

SalContinuationPoint *sal_continuation_point_copy_as_cycle(const SalContinuation *context,
                                                           const SalContinuationPoint *hopf)
{
    SalContinuationPoint *point = sal_continuation_point_copy(context, hopf);
    point->orbit->period = 2 * G_PI / frequency_of(hopf);
    point->bifurcation = SAL_NO_BIFURCATION;
    g_array_unref(point->spectrum);
    point->spectrum = g_array_new(FALSE, FALSE, sizeof(SalComplex));
    const double growth = hopf->is_neutral ? 0 : sal_continuation_point_growth(hopf, 0);
    g_array_append_val(point->spectrum, ((SalComplex){exp(growth * point->orbit->period), 0}));
    return point;
}

/* A vector in the plane of the oscillation is a null vector of J² + ω². */
static bool find_oscillation(SalShootingWorkspace *workspace, const SalContinuationPoint *origin,
                             double *vector)
{
    const size_t n = workspace->problem->n;
    const double frequency = frequency_of(origin);
    const double *jacobian = sal_shooting_field_at(workspace, 0, origin->orbit->point).jacobian;
    g_autofree double *matrix = g_new0(double, n *n);
    for (size_t i = 0; i < n; i++) {
        for (size_t k = 0; k < n; k++)
            for (size_t j = 0; j < n; j++)
                matrix[i * n + j] += jacobian[i * n + k] * jacobian[k * n + j];
        matrix[i * n + i] += (1 + 1e-7) * frequency * frequency;
        vector[i] = origin->orbit->absent[i] && workspace->problem->is_population[i] &&
                            workspace->problem->region[i].lo >= 0
                        ? 0
                        : workspace->problem->scales[i] / (1 + 3.0 * i);
    }
    return sal_matrix_solve(matrix, n, vector, 1);
}

SalOpenBranch *sal_open_branch_new_from_hopf(SalContinuation *context,
                                             const SalContinuationPoint *origin)
{
    SalShootingWorkspace *workspace = context->workspace;
    const size_t n = workspace->problem->n;
    g_autoptr(SalContinuationPoint) centre = sal_continuation_point_new(
        sal_shooting_new(
            SAL_SHOOTING_CYCLE,
            sal_segment_new(workspace->problem, NULL, SAL_SEGMENT_PLANE, origin->orbit->point)),
        origin->value);
    centre->tangent[n] = 0;
    if (!sal_shooting_workspace_move(workspace, origin->value) || workspace->problem->delay > 0 ||
        !find_oscillation(workspace, origin, centre->tangent))
        return NULL;

    SalSegment *segment = centre->shooting->segments[0];
    const double *jacobian = sal_shooting_field_at(workspace, 0, segment->start).jacobian;
    for (size_t i = 0; i < n; i++)
        segment->rate[i] = sal_dot(jacobian + i * n, centre->tangent, n);
    segment->duration = 2 * G_PI / frequency_of(origin);

    g_autofree SalScaledCoordinates *coordinates = sal_continuation_point_chart(context, origin);
    g_autoptr(SalContinuationPoint) first = first_point(context, coordinates, centre, 1);
    if (obstacle(context, origin, first) != SAL_END_TOO_LONG ||
        fabs(sal_continuation_point_growth(first, 0)) <
            sal_continuation_point_margin(context, first))
        return NULL;

    SalOpenBranch *open_branch = sal_open_branch_new(SAL_SHOOTING_CYCLE);
    open_branch->ends[0] = SAL_END_HOPF;
    g_ptr_array_add(open_branch->points, sal_continuation_point_copy_as_cycle(context, origin));
    g_ptr_array_add(open_branch->points, g_steal_pointer(&first));
    return open_branch;
}
