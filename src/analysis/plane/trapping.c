/* Orbits in the plane do not cross. If one cuts a ray from an equilibrium twice running, the second
 * time nearer, and the flow crosses the ray one way only between the two, then that turn and the
 * stretch of the ray close a region that no orbit leaves (Bendixson's sack). If M is not inside, no
 * orbit that meets the ray there will ever reach it, so one turn decides all later orbits too.
 *
 * The other tests are numerical: an orbit that repeats itself within the tolerance, that is all but
 * on a stable equilibrium, that has stopped, or that is very far away and no nearer M. Distances
 * are in units of the state or its typical size.
 *
 * Blind spots: a cycle around no equilibrium that was found stays undecided, and so does one that
 * an orbit nears very slowly from inside. */
#include "analysis/plane/trapping.h"

#include "analysis/plane/point.h"
#include "solve/solver.h"

/* An orbit this near a sink is in its basin, if M and all other equilibria are CLEARANCE times as
 * far away. */
#define NEAR 1e-5
#define CLEARANCE 100

/* No motion that the solver could tell from its own error. */
#define STILL 1e-9

/* Two crossings are one place within this many solver's tolerances, and never beyond the second. */
#define REPEAT_TOLERANCES 100
#define MAX_REPEAT_ERROR 1e-5

/* In typical sizes. The first is enough once time has run out. Before then it takes the second,
 * since a slow spiral swings back from far beyond the first. */
#define FAR 1e6
#define VERY_FAR 1e40

#define MAX_HALVINGS 8 /* of a stretch of a ray, for sharper intervals */

typedef struct {
    SalPlanePoint origin, direction;
    double trapped; /* an orbit that crosses no farther out than this is caught */
} Ray;

struct SalTrapping {
    GPtrArray *sets;
    SalEquilibriumFinder *finder;
    SalPlaneEvaluator *field;
    double tolerance;

    const SalWeight *weights;
    SalEquilibria *equilibria;
    GArray *rays;
    bool turns_exclude_sets;
};

SalTrapping *sal_trapping_new(const SalModel *model, GPtrArray *sets, SalPlaneEvaluator *field,
                              double tolerance)
{
    SalTrapping *trapping = g_new0(SalTrapping, 1);
    trapping->sets = sets;
    trapping->finder = sal_equilibrium_finder_new(model);
    trapping->field = field;
    trapping->tolerance = tolerance > 0 ? tolerance : SAL_DEFAULT_TOLERANCE;
    trapping->rays = g_array_new(false, false, sizeof(Ray));
    return trapping;
}

void sal_trapping_free(SalTrapping *trapping)
{
    if (trapping == NULL)
        return;
    sal_equilibrium_finder_free(trapping->finder);
    sal_equilibria_free(trapping->equilibria);
    g_array_unref(trapping->rays);
    g_free(trapping);
}

static const SalImpulseSet *impulse_set_at(const SalTrapping *trapping, size_t rule)
{
    return &((const SalRuleSets *)trapping->sets->pdata[rule])->impulse_set;
}

/* In typical sizes, which unlike relative distances go on growing. */
static double distance(const SalTrapping *trapping, SalPlanePoint a, SalPlanePoint b)
{
    return hypot((a.x - b.x) / trapping->weights[0].floor,
                 (a.y - b.y) / trapping->weights[1].floor);
}

static SalPlanePoint place_of(const SalTrapping *trapping, size_t equilibrium)
{
    const double *point = trapping->equilibria->items[equilibrium].point;
    return (SalPlanePoint){point[0], point[1]};
}

/* It points at the first M, so that an orbit crosses it soon after it has missed that. */
static Ray ray_from(const SalTrapping *trapping, SalPlanePoint origin)
{
    const SalPlaneJet guard = sal_impulse_set_jet(impulse_set_at(trapping, 0), origin).guard;
    const SalPlanePoint unit = sal_point_units(trapping->weights, origin);
    const size_t axis = fabs(guard.gradient.y) * unit.y > fabs(guard.gradient.x) * unit.x;
    const bool back = guard.value * sal_point_get(guard.gradient, axis) > 0;
    return (Ray){origin, sal_point_on_axis(axis, back ? -1 : 1, 0), 0};
}

void sal_trapping_update(SalTrapping *trapping)
{
    const SalImpulseSet *first = impulse_set_at(trapping, 0);
    trapping->weights = first->weights;
    SalRange around[2];
    for (size_t k = 0; k < 2; k++) {
        around[k] = sal_range_widen(first->region[k], 1);
        if (first->region[k].lo == 0)
            around[k].lo = 0;
    }
    sal_equilibria_free(trapping->equilibria);
    const SalEquilibriumSpec spec = {
        .parameters = first->slice.parameters, .region = around, .effort = SAL_EFFORT_QUICK};
    trapping->equilibria = sal_equilibria_search(trapping->finder, &spec, NULL);

    g_array_set_size(trapping->rays, 0);
    for (size_t i = 0; i < trapping->equilibria->n_items; i++) {
        const SalEquilibrium *item = &trapping->equilibria->items[i];
        if (item->kind != SAL_KIND_SADDLE && item->nature != SAL_EQUILIBRIUM_VIRTUAL) {
            const Ray ray = ray_from(trapping, place_of(trapping, i));
            g_array_append_val(trapping->rays, ray);
        }
    }
    trapping->turns_exclude_sets = true;
    for (size_t i = 0; i < trapping->sets->len; i++)
        trapping->turns_exclude_sets &= impulse_set_at(trapping, i)->is_unbounded;
}

void sal_trapping_choose_ray(const SalTrapping *trapping, SalPlanePoint point,
                             SalRayCrossing *crossing, double line[3])
{
    const Ray *rays = (Ray *)trapping->rays->data;
    int best = -1;
    for (int i = 0; i < (int)trapping->rays->len; i++)
        if (best < 0 || distance(trapping, point, rays[i].origin) <
                            distance(trapping, point, rays[best].origin))
            best = i;
    if (best != crossing->ray)
        *crossing = (SalRayCrossing){best, NAN};
    line[0] = best < 0 ? 0 : -rays[best].direction.y;
    line[1] = best < 0 ? 0 : rays[best].direction.x;
    line[2] = best < 0 ? 1 : sal_point_cross(rays[best].origin, rays[best].direction);
}

static bool misses_sets(const SalTrapping *trapping, SalPlanePoint lo, SalPlanePoint hi)
{
    for (size_t i = 0; i < trapping->sets->len; i++) {
        SalInterval guard;
        sal_plane_evaluator_over(impulse_set_at(trapping, i)->guard, lo, hi, &guard);
        if (sal_interval_has_zero(guard))
            return false;
    }
    return true;
}

/* Whether the flow crosses this stretch of the ray in one sense only, and M does not meet it. */
static bool is_transversal(const SalTrapping *trapping, const Ray *ray, double near, double far,
                           int depth)
{
    const SalPlanePoint origin = ray->origin, direction = ray->direction;
    const SalPlanePoint a = {origin.x + near * direction.x, origin.y + near * direction.y};
    const SalPlanePoint b = {origin.x + far * direction.x, origin.y + far * direction.y};
    const SalPlanePoint lo = {fmin(a.x, b.x), fmin(a.y, b.y)},
                        hi = {fmax(a.x, b.x), fmax(a.y, b.y)};
    SalInterval rates[2];
    sal_plane_evaluator_over(trapping->field, lo, hi, rates);
    const SalInterval across = rates[ray->direction.x != 0];
    if ((across.lo > 0 || across.hi < 0) && misses_sets(trapping, lo, hi))
        return true;
    const double middle = (near + far) / 2;
    return depth > 0 && is_transversal(trapping, ray, near, middle, depth - 1) &&
           is_transversal(trapping, ray, middle, far, depth - 1);
}

SalReach sal_trapping_cross(SalTrapping *trapping, SalRayCrossing *crossing, SalPlanePoint point)
{
    if (crossing->ray < 0)
        return SAL_REACH_UNDECIDED;
    Ray *ray = &g_array_index(trapping->rays, Ray, crossing->ray);
    const double out = sal_point_dot(sal_point_minus(point, ray->origin), ray->direction);
    if (!(out > 0))
        return SAL_REACH_UNDECIDED;
    if (out <= ray->trapped)
        return SAL_REACH_CIRCLES;

    double rates[2];
    sal_plane_evaluator_at(trapping->field, point, rates);
    const bool leftward = rates[ray->direction.x != 0] > 0;
    const double last = leftward == crossing->leftward ? crossing->crossing : NAN;
    *crossing = (SalRayCrossing){crossing->ray, out, leftward};
    const double noise = MIN(REPEAT_TOLERANCES * trapping->tolerance, MAX_REPEAT_ERROR) * out;
    if (!(out <= last + noise))
        return SAL_REACH_UNDECIDED;
    if (trapping->turns_exclude_sets &&
        is_transversal(trapping, ray, fmin(out, last), fmax(out, last), MAX_HALVINGS)) {
        ray->trapped = fmax(out, last);
        return SAL_REACH_CIRCLES;
    }
    return out >= last - noise ? SAL_REACH_CIRCLES : SAL_REACH_UNDECIDED;
}

static bool is_at_sink(const SalTrapping *trapping, SalPlanePoint point)
{
    size_t n_near = 0;
    bool is_on_stable = false;
    for (size_t i = 0; i < trapping->equilibria->n_items; i++) {
        const SalEquilibrium *item = &trapping->equilibria->items[i];
        const double away = sal_point_distance(trapping->weights, point, place_of(trapping, i));
        n_near += away < CLEARANCE * NEAR;
        is_on_stable |= away < NEAR && sal_equilibrium_kind_is_stable(item->kind) &&
                        item->nature != SAL_EQUILIBRIUM_VIRTUAL;
    }
    const SalPlanePoint unit = sal_point_units(trapping->weights, point);
    const SalPlanePoint room = {CLEARANCE * NEAR * unit.x, CLEARANCE * NEAR * unit.y};
    return is_on_stable && n_near == 1 &&
           misses_sets(trapping, sal_point_minus(point, room),
                       (SalPlanePoint){point.x + room.x, point.y + room.y});
}

/* A tiny population that grows is not at rest, however little it moves. */
static bool has_stopped(double from, double to, SalWeight weight)
{
    return fabs(to - from) <= STILL * fabs(to) ||
           (fabs(from) < STILL * weight.floor && fabs(to) <= fabs(from));
}

SalReach sal_trapping_review(SalTrapping *trapping, SalPlanePoint from, SalPlanePoint to,
                             bool is_last)
{
    if (is_at_sink(trapping, to))
        return SAL_REACH_SETTLES;
    for (size_t i = 0; i < trapping->sets->len; i++) {
        SalPlaneEvaluator *guard = impulse_set_at(trapping, i)->guard;
        if (fabs(sal_plane_evaluator_value(guard, to)) <
            (1 - STILL) * fabs(sal_plane_evaluator_value(guard, from)))
            return SAL_REACH_UNDECIDED;
    }
    if (has_stopped(from.x, to.x, trapping->weights[0]) &&
        has_stopped(from.y, to.y, trapping->weights[1]))
        return SAL_REACH_SETTLES;
    const SalPlanePoint origin = {0, 0};
    return distance(trapping, origin, to) >
                   fmax(is_last ? FAR : VERY_FAR, distance(trapping, origin, from))
               ? SAL_REACH_ESCAPES
               : SAL_REACH_UNDECIDED;
}
