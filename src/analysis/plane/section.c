/* The shape of N is read from the images of the samples of M: a point, a line, or stretches along
 * which the first variable is monotone. Points of a curved N are then found to rounding error, by
 * Newton's method for their source on M.
 *
 * Blind spots: a curved N gives no section where it is upright, and at most MAX_SECTIONS in all. */
#include "analysis/plane/section.h"

#include "analysis/plane/point.h"

#define MAX_SECTIONS 8
#define LINE_CHORDS 96 /* so that a line is drawn smoothly on logarithmic axes */

/* Images that leave a line or a point by less than this, in typical sizes, do so by rounding. */
#define STRAIGHT 1e-9

/* Newton's method converges quadratically, so after a step this short only rounding error is left.
 */
#define LAST_STEP 1e-10
#define MAX_NEWTON_STEPS 30

/* A stretch ranks by its length in the picture, which counts this much where the rule cannot fire,
 * and falls off with the distance from the middle of the model's ranges. Scripts name a section by
 * its rank, so this order must stay as it is. */
#define UNLIKELY 0.01

SalRuleSets *sal_rule_sets_new(const SalModel *model, size_t rule, const size_t axes[2])
{
    SalRuleSets *sets = g_new0(SalRuleSets, 1);
    sal_impulse_set_init(&sets->impulse_set, model, rule, axes);
    sets->sections = g_array_new(false, false, sizeof(SalSection));
    return sets;
}

void sal_rule_sets_free(SalRuleSets *sets)
{
    if (sets == NULL)
        return;
    sal_impulse_set_clear(&sets->impulse_set);
    g_array_unref(sets->sections);
    g_free(sets);
}

static SalPlanePoint in_sizes(const SalImpulseSet *set, SalPlanePoint step)
{
    return (SalPlanePoint){step.x / set->weights[0].floor, step.y / set->weights[1].floor};
}

static double size_of(const SalImpulseSet *set, SalPlanePoint step)
{
    return sal_point_length(in_sizes(set, step));
}

/* The part of s's range in which the line is within the slice. */
static SalRange range_of_line(const SalSlice *slice, const SalSection *line)
{
    const SalRange whole = slice->ranges[line->coordinate];
    const SalRange other = slice->ranges[1 - line->coordinate];
    if (line->slope == 0)
        return whole;
    const double a = line->origin.x + (other.lo - line->origin.y) / line->slope;
    const double b = line->origin.x + (other.hi - line->origin.y) / line->slope;
    const SalRange part = {fmax(whole.lo, fmin(a, b)), fmin(whole.hi, fmax(a, b))};
    return part.lo < part.hi ? part : whole;
}

/* The line through `origin` along `step`, which is taken as level or upright if it nearly is. */
static SalSection line_through(const SalImpulseSet *set, SalPlanePoint origin, SalPlanePoint step)
{
    const SalPlanePoint unit = in_sizes(set, step);
    const double noise = STRAIGHT * sal_point_length(unit);
    SalSection line = {.impulse_set = set, .is_straight = true, .origin = origin};
    line.coordinate = fabs(unit.x) <= noise && unit.y != 0;
    line.slope = line.coordinate == 0 && fabs(unit.y) > noise ? step.y / step.x : 0;
    line.range = range_of_line(&set->slice, &line);
    return line;
}

/* Adds the one section if all images lie on a line. */
static bool try_straight(SalRuleSets *sets)
{
    const SalImpulseSet *set = &sets->impulse_set;
    const SalJump *jumps = (SalJump *)set->jumps->data, *end = jumps + set->jumps->len;
    const SalJump *nearest = NULL; /* to the origin, and so the one with the least rounding error */
    double least = INFINITY;
    for (const SalJump *jump = jumps; jump < end; jump++) {
        const double size = size_of(set, jump->image) + size_of(set, jump->source);
        nearest = size < least ? jump : nearest;
        least = fmin(least, size);
    }
    if (nearest == NULL)
        return false;

    SalPlanePoint step = {0, 0};
    double length = 0;
    for (const SalJump *jump = jumps; jump < end; jump++) {
        const SalPlanePoint to = sal_point_minus(jump->image, nearest->image);
        const double distance = size_of(set, to);
        if (isfinite(distance) && distance > length) {
            length = distance;
            step = to;
        }
    }
    sets->collapses = length < STRAIGHT;
    for (const SalJump *jump = jumps; jump < end && !sets->collapses; jump++) {
        const SalPlanePoint to = in_sizes(set, sal_point_minus(jump->image, nearest->image));
        if (fabs(sal_point_cross(to, in_sizes(set, step))) >
            STRAIGHT * length * (1 + sal_point_length(to)))
            return false;
    }
    if (sets->collapses) {
        const SalPlanePoint normal = sal_impulse_set_jet(set, nearest->source).guard.gradient;
        step = (SalPlanePoint){normal.y, -normal.x};
    }
    const SalSection line = line_through(set, nearest->image, step);
    g_array_append_val(sets->sections, line);
    return true;
}

static double length_in_region(const SalImpulseSet *set, SalPlanePoint from, SalPlanePoint to)
{
    return hypot((to.x - from.x) / sal_range_width(set->region[0]),
                 (to.y - from.y) / sal_range_width(set->region[1]));
}

static double likelihood_of(const SalImpulseSet *set, const SalJump *jump)
{
    const SalPlanePoint middle = {(set->ranges[0].lo + set->ranges[0].hi) / 2,
                                  (set->ranges[1].lo + set->ranges[1].hi) / 2};
    const double away = fmax(length_in_region(set, middle, jump->source),
                             length_in_region(set, middle, jump->image));
    return (set->direction * jump->approach >= 0 ? 1 : UNLIKELY) / (1 + pow(away, 4));
}

static void add_stretch(SalRuleSets *sets, const SalJump *jumps, size_t n)
{
    const SalImpulseSet *set = &sets->impulse_set;
    const SalRange whole = set->slice.ranges[0];
    SalSection section = {.impulse_set = set, .jumps = jumps, .n_jumps = n};
    section.range = (SalRange){fmax(whole.lo, fmin(jumps[0].image.x, jumps[n - 1].image.x)),
                               fmin(whole.hi, fmax(jumps[0].image.x, jumps[n - 1].image.x))};
    for (size_t i = 1; i < n; i++)
        section.rank += length_in_region(set, jumps[i - 1].source, jumps[i].source) *
                        likelihood_of(set, &jumps[i]);
    if (section.range.lo < section.range.hi)
        g_array_append_val(sets->sections, section);
}

static int by_rank(const void *a, const void *b)
{
    return sal_compare_leading_doubles(&((const SalSection *)b)->rank,
                                       &((const SalSection *)a)->rank);
}

static void find_stretches(SalRuleSets *sets)
{
    const SalJump *jumps = (SalJump *)sets->impulse_set.jumps->data;
    const size_t n = sets->impulse_set.jumps->len;
    for (size_t first = 0, last; first + 1 < n; first = MAX(last, first + 1)) {
        const double heading = jumps[first + 1].image.x - jumps[first].image.x;
        for (last = first; last + 1 < n; last++) {
            const SalPlanePoint step = sal_point_minus(jumps[last + 1].image, jumps[last].image);
            if (!sal_point_is_finite(step) || !(step.x * heading > 0))
                break;
        }
        if (last > first)
            add_stretch(sets, jumps + first, last - first + 1);
    }
    g_array_sort(sets->sections, by_rank);
    g_array_set_size(sets->sections, MIN(sets->sections->len, MAX_SECTIONS));
}

void sal_rule_sets_update(SalRuleSets *sets, const SalSlice *slice, const SalWeight *weights)
{
    const SalWeight of_picture[] = {sal_weight_of_extent(slice->ranges[0]),
                                    sal_weight_of_extent(slice->ranges[1])};
    sal_impulse_set_update(&sets->impulse_set, slice, weights != NULL ? weights : of_picture);
    g_array_set_size(sets->sections, 0);
    sets->collapses = false;
    if (!try_straight(sets))
        find_stretches(sets);
}

static void draw_line(const SalSection *line, SalCurves *curves)
{
    SalSlice along = line->impulse_set->slice;
    along.ranges[line->coordinate] = line->range;
    SalPlanePoint points[LINE_CHORDS + 1];
    for (size_t i = 0; i <= LINE_CHORDS; i++) {
        const double share = (double)i / LINE_CHORDS;
        const SalPlanePoint at = sal_slice_from_unit(&along, (SalPlanePoint){share, share});
        sal_section_locate(line, sal_point_get(at, line->coordinate), &points[i], NULL);
    }
    sal_curves_add(curves, points, G_N_ELEMENTS(points));
}

static void draw_images(const GArray *jumps, SalCurves *curves)
{
    g_autoptr(GArray) stretch = g_array_new(false, false, sizeof(SalPlanePoint));
    for (size_t i = 0; i < jumps->len; i++) {
        const SalPlanePoint image = g_array_index(jumps, SalJump, i).image;
        if (sal_point_is_finite(image)) {
            g_array_append_val(stretch, image);
        } else {
            sal_curves_add(curves, (SalPlanePoint *)stretch->data, stretch->len);
            g_array_set_size(stretch, 0);
        }
    }
}

void sal_rule_sets_draw_phase_set(const SalRuleSets *sets, SalCurves *curves)
{
    const SalSection *section = (SalSection *)sets->sections->data;
    SalCurves found = {0};
    if (sets->collapses)
        sal_curves_add(&found, &section->origin, 1);
    else if (sets->sections->len > 0 && section->is_straight && sets->impulse_set.condition == NULL)
        draw_line(section, &found);
    else
        draw_images(sets->impulse_set.jumps, &found);
    sal_curves_clip(&found, &sets->impulse_set.slice);
    sal_curves_take(curves, &found);
}

/* A first guess at the source of the point at s, from the nearest chord. */
static SalPlanePoint guess_source(const SalSection *section, double s)
{
    const SalJump *jumps = section->jumps;
    const bool rising = jumps[1].image.x > jumps[0].image.x;
    size_t lo = 0, hi = section->n_jumps - 1;
    while (hi - lo > 1) {
        const size_t middle = (lo + hi) / 2;
        *((jumps[middle].image.x < s) == rising ? &lo : &hi) = middle;
    }
    return sal_point_between(jumps[lo].source, jumps[hi].source,
                             (s - jumps[lo].image.x) / (jumps[hi].image.x - jumps[lo].image.x));
}

static bool locate_on_curve(const SalSection *section, double s, SalPlanePoint *point,
                            SalPlanePoint *tangent)
{
    const SalImpulseSet *set = section->impulse_set;
    SalPlanePoint source = guess_source(section, s);
    double moved = INFINITY;
    for (int i = 0; i < MAX_NEWTON_STEPS; i++) {
        const SalRuleJet jet = sal_impulse_set_jet(set, source);
        const SalPlanePoint normal = jet.guard.gradient, of_x = jet.after[0].gradient;
        const double determinant = sal_point_cross(normal, of_x), residual = jet.after[0].value - s;
        if (moved < LAST_STEP) {
            *point = (SalPlanePoint){s, jet.after[1].value};
            *tangent =
                (SalPlanePoint){1, sal_point_cross(normal, jet.after[1].gradient) / determinant};
            return isfinite(point->y);
        }
        const SalPlanePoint next = {
            source.x - (jet.guard.value * of_x.y - residual * normal.y) / determinant,
            source.y - (residual * normal.x - jet.guard.value * of_x.x) / determinant};
        moved = sal_point_distance(set->weights, source, next);
        source = next;
    }
    return false;
}

bool sal_section_locate(const SalSection *section, double s, SalPlanePoint *point,
                        SalPlanePoint *tangent)
{
    SalPlanePoint unwanted;
    tangent = tangent != NULL ? tangent : &unwanted;
    *point = *tangent = SAL_NOWHERE;
    if (!section->is_straight)
        return locate_on_curve(section, s, point, tangent);
    const size_t k = section->coordinate;
    *point = sal_point_on_axis(k, s,
                               sal_point_get(section->origin, 1 - k) +
                                   section->slope * (s - sal_point_get(section->origin, k)));
    *tangent = sal_point_on_axis(k, 1, section->slope);
    return sal_point_is_finite(*point);
}

double sal_section_offset(const SalSection *section, SalPlanePoint point)
{
    SalPlanePoint on;
    sal_section_locate(section, sal_point_get(point, section->coordinate), &on, NULL);
    return sal_point_get(sal_point_minus(point, on), 1 - section->coordinate);
}
