/* Orbits in the plane do not cross. If one cuts a ray from an equilibrium twice running, the second
 * time nearer, and the flow crosses the ray one way only between the two, then the lap and that
 * stretch of the ray close a region that no orbit leaves (Bendixson's sack). If M is not inside, no
 * orbit that meets the ray there will ever reach it, so one lap decides all later orbits too.
 *
 * The other tests are numerical: an orbit that repeats itself within the tolerance, that is all but
 * on a stable equilibrium, that has stopped, or that is very far away and no nearer M. */
#include "analysis/plane/traps.h"

#include "analysis/plane/point.h"

#define NEAR 1e-5 /* of the region */
#define STILL 1e-9
#define FAR 1e6       /* regions: enough once time has run out */
#define VERY_FAR 1e40 /* before then, since a slow spiral swings back from far beyond FAR */

typedef struct {
    SalPlanePoint origin, direction;
    double trapped; /* an orbit that crosses no farther out than this is caught */
} Ray;

struct SalTraps {
    GPtrArray *sets;
    SalEquilibriumFinder *finder;
    SalProbe *field;
    double tolerance;

    SalRange region[2];
    SalEquilibria *equilibria;
    GArray *rays;
    bool laps_exclude_sets;
};

SalTraps *sal_traps_new(const SalModel *model, GPtrArray *sets, SalProbe *field, double tolerance)
{
    SalTraps *traps = g_new0(SalTraps, 1);
    traps->sets = sets;
    traps->finder = sal_equilibrium_finder_new(model);
    traps->field = field;
    traps->tolerance = tolerance > 0 ? tolerance : SAL_DEFAULT_TOLERANCE;
    traps->rays = g_array_new(false, false, sizeof(Ray));
    return traps;
}

void sal_traps_free(SalTraps *traps)
{
    if (traps == NULL)
        return;
    sal_equilibrium_finder_free(traps->finder);
    sal_equilibria_free(traps->equilibria);
    g_array_unref(traps->rays);
    g_free(traps);
}

static SalPlanePoint widths(const SalTraps *traps)
{
    return (SalPlanePoint){sal_range_width(traps->region[0]), sal_range_width(traps->region[1])};
}

static double distance(const SalTraps *traps, SalPlanePoint a, SalPlanePoint b)
{
    return hypot((a.x - b.x) / widths(traps).x, (a.y - b.y) / widths(traps).y);
}

static SalPlanePoint place_of(const SalTraps *traps, size_t equilibrium)
{
    const double *point = traps->equilibria->items[equilibrium].point;
    return (SalPlanePoint){point[0], point[1]};
}

/* It points at the first M, so that an orbit crosses it soon after it has missed that. */
static Ray ray_from(const SalTraps *traps, SalPlanePoint origin)
{
    const SalPlanePoint normal = sal_rule_sets_normal(traps->sets->pdata[0], origin);
    const size_t axis = fabs(normal.y) * widths(traps).y > fabs(normal.x) * widths(traps).x;
    const bool back =
        sal_rule_sets_guard(traps->sets->pdata[0], origin) * sal_point_get(normal, axis) > 0;
    return (Ray){origin, sal_point_on_axis(axis, back ? -1 : 1, 0), 0};
}

void sal_traps_update(SalTraps *traps, const SalSlice *slice)
{
    SalRange around[2];
    for (size_t k = 0; k < 2; k++) {
        traps->region[k] = slice->ranges[k];
        around[k] = sal_range_widen(slice->ranges[k], 1);
        if (slice->ranges[k].lo == 0)
            around[k].lo = 0;
    }
    sal_equilibria_free(traps->equilibria);
    traps->equilibria =
        sal_equilibria_find(traps->finder, slice->parameters, around, SAL_EFFORT_QUICK, NULL);

    g_array_set_size(traps->rays, 0);
    for (size_t i = 0; i < traps->equilibria->n_items; i++) {
        const SalEquilibrium *item = &traps->equilibria->items[i];
        if (item->kind != SAL_KIND_SADDLE && item->nature != SAL_EQUILIBRIUM_VIRTUAL) {
            const Ray ray = ray_from(traps, place_of(traps, i));
            g_array_append_val(traps->rays, ray);
        }
    }
    traps->laps_exclude_sets = true;
    for (size_t i = 0; i < traps->sets->len; i++)
        traps->laps_exclude_sets &= sal_rule_sets_is_endless(traps->sets->pdata[i]);
}

void sal_traps_choose_ray(const SalTraps *traps, SalPlanePoint point, SalLap *lap, double line[3])
{
    const Ray *rays = (Ray *)traps->rays->data;
    int best = -1;
    for (int i = 0; i < (int)traps->rays->len; i++)
        if (best < 0 ||
            distance(traps, point, rays[i].origin) < distance(traps, point, rays[best].origin))
            best = i;
    if (best != lap->ray)
        *lap = (SalLap){best, NAN};
    line[0] = best < 0 ? 0 : -rays[best].direction.y;
    line[1] = best < 0 ? 0 : rays[best].direction.x;
    line[2] = best < 0 ? 1 : sal_point_cross(rays[best].origin, rays[best].direction);
}

static bool misses_sets(const SalTraps *traps, SalPlanePoint lo, SalPlanePoint hi)
{
    for (size_t i = 0; i < traps->sets->len; i++)
        if (sal_interval_has_zero(sal_rule_sets_bound_guard(traps->sets->pdata[i], lo, hi)))
            return false;
    return true;
}

/* Whether the flow crosses this stretch of the ray in one sense only, and M does not meet it. */
static bool is_gate(const SalTraps *traps, const Ray *ray, double near, double far, int depth)
{
    const SalPlanePoint end = {ray->origin.x + ray->direction.x, ray->origin.y + ray->direction.y};
    const SalPlanePoint a = sal_point_between(ray->origin, end, near);
    const SalPlanePoint b = sal_point_between(ray->origin, end, far);
    const SalPlanePoint lo = {fmin(a.x, b.x), fmin(a.y, b.y)},
                        hi = {fmax(a.x, b.x), fmax(a.y, b.y)};
    SalInterval rates[2];
    sal_probe_over(traps->field, lo, hi, rates);
    const SalInterval across = rates[ray->direction.x != 0];
    if ((across.lo > 0 || across.hi < 0) && misses_sets(traps, lo, hi))
        return true;
    const double middle = (near + far) / 2;
    return depth > 0 && is_gate(traps, ray, near, middle, depth - 1) &&
           is_gate(traps, ray, middle, far, depth - 1);
}

SalReach sal_traps_cross(SalTraps *traps, SalLap *lap, SalPlanePoint point)
{
    if (lap->ray < 0)
        return SAL_REACH_UNDECIDED;
    Ray *ray = &g_array_index(traps->rays, Ray, lap->ray);
    const double out = sal_point_dot(sal_point_minus(point, ray->origin), ray->direction);
    if (!(out > 0))
        return SAL_REACH_UNDECIDED;
    if (out <= ray->trapped)
        return SAL_REACH_CIRCLES;

    double rates[2];
    sal_probe_at(traps->field, point, rates);
    const bool leftward = rates[ray->direction.x != 0] > 0;
    const double last = leftward == lap->leftward ? lap->crossing : NAN;
    *lap = (SalLap){lap->ray, out, leftward};
    const double noise = MIN(100 * traps->tolerance, 1e-5) * out;
    if (!(out <= last + noise))
        return SAL_REACH_UNDECIDED;
    if (traps->laps_exclude_sets && is_gate(traps, ray, fmin(out, last), fmax(out, last), 8)) {
        ray->trapped = fmax(out, last);
        return SAL_REACH_CIRCLES;
    }
    return out >= last - noise ? SAL_REACH_CIRCLES : SAL_REACH_UNDECIDED;
}

static bool is_at_sink(const SalTraps *traps, SalPlanePoint point)
{
    size_t n_near = 0;
    bool is_on_stable = false;
    for (size_t i = 0; i < traps->equilibria->n_items; i++) {
        const SalEquilibrium *item = &traps->equilibria->items[i];
        const double away = distance(traps, point, place_of(traps, i));
        n_near += away < 100 * NEAR;
        is_on_stable |= away < NEAR && sal_equilibrium_kind_is_stable(item->kind) &&
                        item->nature != SAL_EQUILIBRIUM_VIRTUAL;
    }
    const SalPlanePoint room = {100 * NEAR * widths(traps).x, 100 * NEAR * widths(traps).y};
    return is_on_stable && n_near == 1 &&
           misses_sets(traps, sal_point_minus(point, room),
                       (SalPlanePoint){point.x + room.x, point.y + room.y});
}

/* A tiny population that grows is not at rest, however little it moves. */
static bool has_stopped(double from, double to, double width)
{
    return fabs(to - from) <= STILL * fabs(to) ||
           (fabs(from) < STILL * width && fabs(to) <= fabs(from));
}

SalReach sal_traps_review(SalTraps *traps, SalPlanePoint from, SalPlanePoint to, bool is_last)
{
    if (is_at_sink(traps, to))
        return SAL_REACH_SETTLES;
    bool nears_a_set = false;
    for (size_t i = 0; i < traps->sets->len; i++)
        nears_a_set |= fabs(sal_rule_sets_guard(traps->sets->pdata[i], to)) <
                       (1 - STILL) * fabs(sal_rule_sets_guard(traps->sets->pdata[i], from));
    if (nears_a_set)
        return SAL_REACH_UNDECIDED;
    if (has_stopped(from.x, to.x, widths(traps).x) && has_stopped(from.y, to.y, widths(traps).y))
        return SAL_REACH_SETTLES;
    const SalPlanePoint corner = {traps->region[0].lo, traps->region[1].lo};
    return distance(traps, corner, to) >
                   fmax(is_last ? FAR : VERY_FAR, distance(traps, corner, from))
               ? SAL_REACH_ESCAPES
               : SAL_REACH_UNDECIDED;
}
