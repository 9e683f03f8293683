#include "analysis/continuation/point.h"

#include "analysis/shooting/floquet.h"
#include "analysis/shooting/measures.h"
#include "numerics/matrix.h"

/* A population that falls below this share of its own peak is followed by its logarithm. */
#define TROUGH 0.02

SalContinuationPoint *sal_continuation_point_new(SalShooting *shooting, double value)
{
    SalContinuationPoint *point = g_new0(SalContinuationPoint, 1);
    point->shooting = shooting;
    for (size_t k = 0; k < shooting->n_segments; k++)
        shooting->segments[k]->takes_first_return = false;
    point->value = value;
    point->tangent = g_new0(double, sal_shooting_size(shooting) + 1);
    point->tangent[sal_shooting_size(shooting)] = 1;
    point->bifurcation = SAL_NO_BIFURCATION;

    /* The last mesh of a search only confirms the one before it. */
    point->level = MAX(shooting->level, 3) - 2;
    return point;
}

void sal_continuation_point_free(SalContinuationPoint *point)
{
    if (point == NULL)
        return;
    sal_shooting_free(point->shooting);
    g_free(point->tangent);
    g_clear_pointer(&point->spectrum, g_array_unref);
    sal_orbit_free(point->orbit);
    g_free(point);
}

SalContinuationPoint *sal_continuation_point_copy(const SalContinuation *context,
                                                  const SalContinuationPoint *point)
{
    SalContinuationPoint *copy = g_memdup2(point, sizeof *point);
    copy->shooting = sal_shooting_copy(context->workspace->problem, point->shooting,
                                       point->shooting->n_segments);
    copy->tangent =
        g_memdup2(point->tangent, (sal_shooting_size(point->shooting) + 1) * sizeof(double));
    copy->spectrum = g_array_ref(point->spectrum);
    copy->orbit = sal_orbit_copy_measures(point->orbit);
    return copy;
}

void sal_continuation_point_reverse(SalContinuationPoint *point)
{
    for (size_t j = 0; j <= sal_shooting_size(point->shooting); j++)
        point->tangent[j] = -point->tangent[j];
    point->period_rate = -point->period_rate;
}

/* A population that is small throughout keeps a linear axis, on which it can reach 0 at a
 * transcritical point. */
SalScaledCoordinates *sal_continuation_point_chart(const SalContinuation *context,
                                                   const SalContinuationPoint *point)
{
    const SalShootingProblem *problem = context->workspace->problem;
    SalScaledCoordinates *coordinates = sal_coordinates_new(problem, point->shooting);
    coordinates->parameter_unit = context->range.hi - context->range.lo;
    for (size_t j = 0; j < point->shooting->n_segments * problem->n; j++) {
        const size_t i = j % problem->n;
        const double x = point->shooting->segments[j / problem->n]->start[i];
        const double peak = point->orbit != NULL ? point->orbit->extent[i].hi : x;
        if (!coordinates->axes[j].is_log)
            continue;
        if (x < TROUGH * peak && peak > TROUGH * problem->scales[i])
            coordinates->axes[j].unit = 10 + 2 * log(peak / x);
        else
            coordinates->axes[j] =
                (SalCoordinate){sal_problem_unit(problem, i, peak) * fmin(1, 10 * x / peak), false};
    }
    return coordinates;
}

static double normalise(double *vector, size_t count)
{
    const double length = sqrt(sal_dot(vector, vector, count));
    for (size_t i = 0; i < count && length > 0; i++)
        vector[i] /= length;
    return length;
}

double sal_continuation_point_heading(const SalScaledCoordinates *coordinates,
                                      const SalContinuationPoint *point, double *heading)
{
    const size_t n = coordinates->n_variables;
    for (size_t i = 0; i < n; i++)
        heading[i] =
            point->tangent[i] /
            sal_coordinate_unit(coordinates->axes[i], point->shooting->segments[0]->start[i]);
    heading[n] = point->tangent[sal_shooting_size(point->shooting)] / coordinates->parameter_unit;
    return normalise(heading, n + 1);
}

double sal_continuation_point_chord(const SalScaledCoordinates *coordinates,
                                    const SalContinuationPoint *from,
                                    const SalContinuationPoint *to, double *chord)
{
    const size_t n = coordinates->n_variables;
    for (size_t i = 0; i < n; i++)
        chord[i] =
            sal_coordinate_difference(coordinates->axes[i], to->shooting->segments[0]->start[i],
                                      from->shooting->segments[0]->start[i]);
    chord[n] = (to->value - from->value) / coordinates->parameter_unit;
    return normalise(chord, n + 1);
}

bool sal_continuation_points_are_alike(const SalContinuationPoint *a, const SalContinuationPoint *b)
{
    return a->shooting->kind == b->shooting->kind &&
           a->shooting->n_segments == b->shooting->n_segments &&
           a->shooting->segments[0]->end == b->shooting->segments[0]->end;
}

/* A point's place and its unit tangent, on the mesh of `shooting`. */
typedef struct {
    double *place, *rate;
} Knot;

static Knot knot_of(const SalContinuation *context, const SalScaledCoordinates *coordinates,
                    const SalContinuationPoint *point, const SalShooting *shooting, double *memory)
{
    const size_t total = sal_shooting_size(shooting), size = shooting->segments[0]->size;
    const Knot knot = {memory, memory + total + 1};
    const double speed = sal_continuation_point_heading(coordinates, point, memory);
    for (size_t k = 0; k < shooting->n_segments; k++) {
        const SalSegment *segment = point->shooting->segments[k];
        const SalMesh *mesh = shooting->segments[0]->mesh;
        sal_mesh_resample(context->workspace->problem, segment->mesh, segment->start, mesh,
                          knot.place + k * size);
        sal_mesh_resample(context->workspace->problem, segment->mesh,
                          point->tangent + k * segment->size, mesh, knot.rate + k * size);
    }
    knot.place[total] = point->value;
    knot.rate[total] = point->tangent[sal_shooting_size(point->shooting)];
    for (size_t j = 0; j <= total; j++)
        knot.rate[j] /= speed;
    return knot;
}

SalContinuationPoint *sal_continuation_point_predict(const SalContinuation *context,
                                                     const SalScaledCoordinates *coordinates,
                                                     const SalContinuationPoint *base,
                                                     const SalContinuationPoint *other,
                                                     double distance)
{
    const SalShootingProblem *problem = context->workspace->problem;
    SalShooting *shooting = sal_shooting_copy(problem, base->shooting, base->shooting->n_segments);
    SalContinuationPoint *guess = sal_continuation_point_new(shooting, base->value);
    guess->level = base->level;
    const size_t total = sal_shooting_size(shooting), n = problem->n;
    g_autofree double *memory = g_new(double, 4 * (total + 1));

    double length = 0;
    if (other != NULL) {
        sal_continuation_point_heading(coordinates, base, memory + n + 1);
        length = sal_continuation_point_chord(coordinates, base, other, memory);
        length = copysign(length, sal_dot(memory, memory + n + 1, n + 1));
    }
    const bool is_cubic = other != NULL && fabs(length) > 0;
    const Knot near = knot_of(context, coordinates, base, shooting, memory);
    const Knot far =
        is_cubic ? knot_of(context, coordinates, other, shooting, memory + 2 * (total + 1)) : near;
    const double u = is_cubic ? distance / length : 0;

    /* Nothing corrects a start on a plane along the flow, and extrapolation would amplify its
     * parameter derivative. */
    const bool uses_places = is_cubic && !(shooting->kind == SAL_SHOOTING_CYCLE && u < 0);

    for (size_t j = 0; j <= total; j++) {
        const SalCoordinate axis = j < total
                                       ? sal_coordinates_get(coordinates, problem, shooting, j)
                                       : (SalCoordinate){coordinates->parameter_unit, false};
        const double first = near.rate[j] / sal_coordinate_unit(axis, near.place[j]);
        const double last = far.rate[j] / sal_coordinate_unit(axis, far.place[j]);
        const double secant =
            uses_places ? sal_coordinate_difference(axis, far.place[j], near.place[j]) / length
                        : (first + last) / 2;
        const double bend = 3 * secant - 2 * first - last, twist = first + last - 2 * secant;
        const double x = sal_coordinate_advance(axis, near.place[j],
                                                distance * (first + u * (bend + u * twist)));
        *(j < total ? sal_shooting_entry(shooting, j) : &guess->value) = x;
        guess->tangent[j] = (first + u * (2 * bend + 3 * u * twist)) * sal_coordinate_unit(axis, x);
    }
    return guess;
}

double sal_continuation_point_growth(const SalContinuationPoint *point, size_t k)
{
    if (k >= point->spectrum->len)
        return -1;
    const SalComplex value = g_array_index(point->spectrum, SalComplex, k);
    if (point->shooting->kind == SAL_SHOOTING_EQUILIBRIUM)
        return value.re;
    const double size = sal_complex_abs(value);
    return (size - 1) / (size + 1);
}

double sal_continuation_point_least_growth(const SalContinuationPoint *point)
{
    double least = INFINITY;
    for (size_t k = 0; k < point->spectrum->len; k++)
        least = fmin(least, fabs(sal_continuation_point_growth(point, k)));
    return least;
}

double sal_continuation_point_margin(const SalContinuation *context,
                                     const SalContinuationPoint *point)
{
    if (point->shooting->kind != SAL_SHOOTING_EQUILIBRIUM)
        return sal_neutral_margin(context->workspace->problem) *
               (point->shooting->segments[0]->mesh != NULL ? 30 : 1);
    return 1e-11 * sal_largest_size((const double *)point->spectrum->data,
                                    2 * (size_t)point->spectrum->len);
}

bool sal_continuation_points_coincide(const SalContinuation *context, const SalContinuationPoint *a,
                                      const SalContinuationPoint *b, double merge_tolerance)
{
    if (a->shooting->kind != b->shooting->kind ||
        fabs(a->value - b->value) > 0.1 * merge_tolerance * (context->range.hi - context->range.lo))
        return false;
    return sal_problem_shape_distance(context->workspace->problem, a->orbit, b->orbit) <=
               merge_tolerance &&
           (a->shooting->kind == SAL_SHOOTING_CYCLE ||
            sal_problem_distance(context->workspace->problem, a->orbit->point, b->orbit->point) <=
                merge_tolerance);
}
