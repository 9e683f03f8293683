/* M is sampled, each sample is mapped by the reset, and the shape of N is read from the images.
 * Points of a curved N are then found exactly, by Newton's method for their source on M. */
#include "analysis/plane/section.h"

#include "analysis/equilibria/pieces.h"
#include "analysis/plane/evaluator.h"
#include "analysis/plane/point.h"
#include "analysis/plane/tracer.h"
#include "numerics/roots.h"

#define LINE_CHORDS 96
#define MAX_DEPTH 14 /* of halving a chord of M to smooth its image */
#define MAX_JUMPS 20000
#define FLATNESS 2e-4 /* of the slice */
#define STRAIGHT 1e-9 /* of the region */
#define MAX_SECTIONS 8

/* The outputs of the probe. Each of the first three is followed by its two derivatives. */
enum {
    GUARD = 0,
    AFTER_X = 3,
    AFTER_Y = 6,
    APPROACH = 9,
    CURVING, /* the rate of the approach */
    N_OUTPUTS
};

struct SalRuleSets {
    SalDirection direction;
    SalRange home[2]; /* the model's ranges */
    bool guard_is_linear;
    SalTracer *guard;
    SalPlaneEvaluator *evaluator;
    SalPlaneEvaluator *condition; /* or NULL */

    SalSlice slice;
    SalRange region[2]; /* holds both the slice and the model's ranges */
    GArray *jumps;      /* along M; one with no image ends a run */
    GArray *sections;
    bool collapses;
    bool is_endless;
};

SalRuleSets *sal_rule_sets_new(const SalModel *model, size_t index, const size_t axes[2])
{
    const SalRule *rule = &model->rules[index];
    const size_t n = model->n_variables;
    g_autoptr(SalGraph) graph = sal_graph_copy(model->graph);
    g_autofree SalExpr *field = g_new(SalExpr, n);
    for (size_t i = 0; i < n; i++)
        field[i] = model->variables[i].rate;
    sal_graph_drop_delays(graph, field, n);
    SalExpr parts[] = {rule->guard, rule->after[axes[0]], rule->after[axes[1]]};
    sal_graph_drop_delays(graph, parts, 3);
    SalExpr outputs[N_OUTPUTS];
    for (size_t k = 0; k < 3; k++)
        sal_jet_of(graph, parts[k], axes, outputs + 3 * k);
    outputs[APPROACH] = sal_rate_along(graph, parts[0], field, n);
    outputs[CURVING] = sal_rate_along(graph, outputs[APPROACH], field, n);
    g_autoptr(GArray) surfaces = sal_surfaces_find(graph, parts, 1);

    SalRuleSets *sets = g_new0(SalRuleSets, 1);
    sets->direction = rule->direction;
    for (size_t k = 0; k < 2; k++)
        sets->home[k] = model->variables[axes[k]].range;
    sets->guard_is_linear =
        surfaces->len == 0 &&
        !((sal_graph_uses(graph, outputs[1]) | sal_graph_uses(graph, outputs[2])) & SAL_USES_VAR);
    sets->guard = sal_tracer_new(graph, n, axes, parts[0]);
    sets->evaluator = sal_plane_evaluator_new(graph, n, axes, outputs, N_OUTPUTS);
    if (rule->condition != SAL_NO_EXPR)
        sets->condition = sal_plane_evaluator_new(graph, n, axes, &rule->condition, 1);
    sets->jumps = g_array_new(false, false, sizeof(SalJump));
    sets->sections = g_array_new(false, false, sizeof(SalSection));
    return sets;
}

void sal_rule_sets_free(SalRuleSets *sets)
{
    if (sets == NULL)
        return;
    sal_tracer_free(sets->guard);
    sal_plane_evaluator_free(sets->evaluator);
    sal_plane_evaluator_free(sets->condition);
    g_array_unref(sets->jumps);
    g_array_unref(sets->sections);
    g_free(sets);
}

SalInterval sal_rule_sets_bound_guard(SalRuleSets *sets, SalPlanePoint lo, SalPlanePoint hi)
{
    SalInterval v[N_OUTPUTS];
    sal_plane_evaluator_over(sets->evaluator, lo, hi, v);
    return v[GUARD];
}

SalPlanePoint sal_rule_sets_normal(SalRuleSets *sets, SalPlanePoint point)
{
    double v[N_OUTPUTS];
    sal_plane_evaluator_at(sets->evaluator, point, v);
    return (SalPlanePoint){v[GUARD + 1], v[GUARD + 2]};
}

double sal_rule_sets_guard(SalRuleSets *sets, SalPlanePoint point)
{
    double v[N_OUTPUTS];
    sal_plane_evaluator_at(sets->evaluator, point, v);
    return v[GUARD];
}

/* The jump from the point of M nearest to `near`. */
static SalJump jump_near(const SalRuleSets *sets, SalPlanePoint near)
{
    const double wx = sal_range_width(sets->region[0]), wy = sal_range_width(sets->region[1]);
    double v[N_OUTPUTS];
    sal_plane_evaluator_at(sets->evaluator, near, v);
    for (int i = 0; i < 4 && v[GUARD] != 0 && !sets->guard_is_linear; i++) {
        const SalPlanePoint normal = {v[GUARD + 1] * wx, v[GUARD + 2] * wy};
        const double step = v[GUARD] / sal_point_dot(normal, normal);
        if (!(fabs(step) * sal_point_length(normal) < 0.01))
            break;
        near = (SalPlanePoint){near.x - step * normal.x * wx, near.y - step * normal.y * wy};
        sal_plane_evaluator_at(sets->evaluator, near, v);
    }
    return (SalJump){near, {v[AFTER_X], v[AFTER_Y]}, v[APPROACH]};
}

static void sample_line(const SalRuleSets *sets, SalCurves *curves)
{
    double v[N_OUTPUTS];
    sal_plane_evaluator_at(sets->evaluator, (SalPlanePoint){0, 0}, v);
    const double *normal = v + GUARD + 1;
    const size_t axis = fabs(normal[0]) * sal_range_width(sets->region[0]) >
                        fabs(normal[1]) * sal_range_width(sets->region[1]);
    const SalRange range = sal_range_widen(sets->region[axis], 1);
    SalPlanePoint points[LINE_CHORDS + 1];
    for (size_t i = 0; i <= LINE_CHORDS; i++) {
        const double along = range.lo + sal_range_width(range) * i / LINE_CHORDS;
        points[i] =
            sal_point_on_axis(axis, along, -(v[GUARD] + normal[axis] * along) / normal[1 - axis]);
    }
    if (sal_point_is_finite(points[0]))
        sal_curves_add(curves, points, G_N_ELEMENTS(points));
}

static void sample_curve(const SalRuleSets *sets, SalCurves *curves)
{
    SalSlice around = sets->slice;
    for (int margin = 1; margin <= 100 && curves->n_branches == 0; margin *= 10) {
        for (size_t k = 0; k < 2; k++) {
            around.ranges[k] = sal_range_widen(sets->region[k], margin);
            around.logarithmic[k] = false;
        }
        sal_tracer_run(sets->guard, &around, curves);
    }
}

static void end_run(SalRuleSets *sets)
{
    g_array_append_val(sets->jumps, ((SalJump){SAL_NOWHERE, SAL_NOWHERE, NAN}));
}

/* Adds the jumps between a and b that N needs to look smooth, and parts it where it is torn. */
static void refine(SalRuleSets *sets, SalJump a, SalJump b, int depth)
{
    const SalJump middle = jump_near(sets, sal_point_between(a.source, b.source, 0.5));
    const SalPlanePoint p = sal_slice_to_unit(&sets->slice, a.image);
    const SalPlanePoint q = sal_slice_to_unit(&sets->slice, b.image);
    const SalPlanePoint m = sal_slice_to_unit(&sets->slice, middle.image);
    const double length = sal_point_length(sal_point_minus(p, q));
    const double bend = sal_point_length(sal_point_minus(m, sal_point_between(p, q, 0.5)));
    const bool is_far = sal_point_distance_to_segment((SalPlanePoint){0.5, 0.5}, p, q) > 1 + bend;
    const bool is_uneven = bend > 0.3 * length && length > 5 * FLATNESS;
    const bool is_rough = sal_point_is_finite(p) != sal_point_is_finite(q) ||
                          ((!is_far || depth < 2) &&
                           (is_uneven || sal_point_distance_to_segment(m, p, q) > FLATNESS));
    if (!is_rough || sets->jumps->len > MAX_JUMPS)
        return;
    if (depth == MAX_DEPTH) {
        if (is_uneven)
            end_run(sets);
        return;
    }
    refine(sets, a, middle, depth + 1);
    g_array_append_val(sets->jumps, middle);
    refine(sets, middle, b, depth + 1);
}

static void map_branch(SalRuleSets *sets, const SalPolyline *branch)
{
    SalJump last = {0};
    for (size_t i = 0; i < branch->n_points; i++) {
        const SalJump jump = jump_near(sets, branch->points[i]);
        if (i > 0)
            refine(sets, last, jump, 0);
        g_array_append_val(sets->jumps, jump);
        last = jump;
    }
    end_run(sets);
}

static SalPlanePoint in_region_units(const SalRuleSets *sets, SalPlanePoint step)
{
    return (SalPlanePoint){step.x / sal_range_width(sets->region[0]),
                           step.y / sal_range_width(sets->region[1])};
}

static double distance_from_home(const SalRuleSets *sets, SalPlanePoint point)
{
    const SalPlanePoint centre = {(sets->home[0].lo + sets->home[0].hi) / 2,
                                  (sets->home[1].lo + sets->home[1].hi) / 2};
    return sal_point_length(in_region_units(sets, sal_point_minus(point, centre)));
}

/* The part of s's range in which the line is within the slice. */
static SalRange range_of_line(const SalRuleSets *sets, const SalSection *line)
{
    const SalRange whole = sets->slice.ranges[line->coordinate];
    const SalRange other = sets->slice.ranges[1 - line->coordinate];
    if (line->slope == 0)
        return whole;
    const double a = line->origin.x + (other.lo - line->origin.y) / line->slope;
    const double b = line->origin.x + (other.hi - line->origin.y) / line->slope;
    const SalRange part = {fmax(whole.lo, fmin(a, b)), fmin(whole.hi, fmax(a, b))};
    return part.lo < part.hi ? part : whole;
}

/* The line through `origin` along `step`, which is taken as level or upright if it nearly is. */
static SalSection line_through(SalRuleSets *sets, SalPlanePoint origin, SalPlanePoint step)
{
    const SalPlanePoint unit = in_region_units(sets, step);
    const double noise = STRAIGHT * sal_point_length(unit);
    SalSection line = {.sets = sets, .is_straight = true, .origin = origin};
    line.coordinate = fabs(unit.x) <= noise && unit.y != 0;
    line.slope = line.coordinate == 0 && fabs(unit.y) > noise ? step.y / step.x : 0;
    line.range = range_of_line(sets, &line);
    return line;
}

/* Adds the one section if all images lie on a line. */
static bool try_straight(SalRuleSets *sets)
{
    const SalJump *jumps = (SalJump *)sets->jumps->data, *first = NULL;
    for (size_t i = 0; i < sets->jumps->len; i++)
        if (sal_point_is_finite(jumps[i].image) &&
            (first == NULL ||
             distance_from_home(sets, jumps[i].image) < distance_from_home(sets, first->image)))
            first = &jumps[i];
    if (first == NULL)
        return false;

    SalPlanePoint step = {0, 0};
    double length = 0;
    for (size_t i = 0; i < sets->jumps->len; i++) {
        const SalPlanePoint to = sal_point_minus(jumps[i].image, first->image);
        const double distance = sal_point_length(in_region_units(sets, to));
        if (isfinite(distance) && distance > length) {
            length = distance;
            step = to;
        }
    }
    sets->collapses = length < STRAIGHT;
    for (size_t i = 0; i < sets->jumps->len && !sets->collapses; i++) {
        const SalPlanePoint to =
            in_region_units(sets, sal_point_minus(jumps[i].image, first->image));
        if (fabs(sal_point_cross(to, in_region_units(sets, step))) >
            STRAIGHT * length * (1 + sal_point_length(to)))
            return false;
    }
    if (sets->collapses) {
        double v[N_OUTPUTS];
        sal_plane_evaluator_at(sets->evaluator, first->source, v);
        step = (SalPlanePoint){v[GUARD + 2], -v[GUARD + 1]};
    }
    const SalSection line = line_through(sets, first->image, step);
    g_array_append_val(sets->sections, line);
    return true;
}

static void add_stretch(SalRuleSets *sets, const SalJump *jumps, size_t n)
{
    const SalRange whole = sets->slice.ranges[0];
    SalSection section = {.sets = sets, .jumps = jumps, .n_jumps = n};
    section.range = (SalRange){fmax(whole.lo, fmin(jumps[0].image.x, jumps[n - 1].image.x)),
                               fmin(whole.hi, fmax(jumps[0].image.x, jumps[n - 1].image.x))};
    for (size_t i = 1; i < n; i++) {
        const SalPlanePoint step = sal_point_minus(jumps[i].source, jumps[i - 1].source);
        const double away = fmax(distance_from_home(sets, jumps[i].source),
                                 distance_from_home(sets, jumps[i].image));
        const bool fires = sets->direction * jumps[i].approach >= 0;
        section.rank +=
            sal_point_length(in_region_units(sets, step)) * (fires ? 1 : 0.01) / (1 + pow(away, 4));
    }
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
    const SalJump *jumps = (SalJump *)sets->jumps->data;
    for (size_t first = 0, last; first + 1 < sets->jumps->len; first = MAX(last, first + 1)) {
        const double heading = jumps[first + 1].image.x - jumps[first].image.x;
        for (last = first; last + 1 < sets->jumps->len; last++)
            if (!sal_point_is_finite(sal_point_minus(jumps[last + 1].image, jumps[last].image)) ||
                !((jumps[last + 1].image.x - jumps[last].image.x) * heading > 0))
                break;
        if (last > first)
            add_stretch(sets, jumps + first, last - first + 1);
    }
    g_array_sort(sets->sections, by_rank);
    g_array_set_size(sets->sections, MIN(sets->sections->len, MAX_SECTIONS));
}

void sal_rule_sets_update(SalRuleSets *sets, const SalSlice *slice)
{
    sets->slice = *slice;
    for (size_t k = 0; k < 2; k++)
        sets->region[k] = (SalRange){fmin(slice->ranges[k].lo, sets->home[k].lo),
                                     fmax(slice->ranges[k].hi, sets->home[k].hi)};
    sal_plane_evaluator_hold(sets->evaluator, slice);
    g_auto(SalCurves) impulse_set = {0};
    (sets->guard_is_linear ? sample_line : sample_curve)(sets, &impulse_set);
    if (sets->condition != NULL) {
        sal_plane_evaluator_hold(sets->condition, slice);
        sal_curves_filter(&impulse_set, sal_plane_evaluator_is_true, sets->condition);
    }

    g_array_set_size(sets->jumps, 0);
    g_array_set_size(sets->sections, 0);
    sets->collapses = false;
    sets->is_endless = sets->condition == NULL;
    for (size_t b = 0; b < impulse_set.n_branches; b++) {
        const SalPolyline *branch = &impulse_set.branches[b];
        sets->is_endless &= distance_from_home(sets, branch->points[0]) > 1.4 ||
                            distance_from_home(sets, branch->points[branch->n_points - 1]) > 1.4;
        map_branch(sets, branch);
    }
    if (!try_straight(sets))
        find_stretches(sets);
}

bool sal_rule_sets_is_endless(const SalRuleSets *sets)
{
    return sets->is_endless;
}

const GArray *sal_rule_sets_get_sections(const SalRuleSets *sets)
{
    return sets->sections;
}

void sal_rule_sets_draw_impulse_set(SalRuleSets *sets, SalCurves *curves)
{
    SalCurves found = {0};
    sal_tracer_run(sets->guard, &sets->slice, &found);
    if (sets->condition != NULL)
        sal_curves_filter(&found, sal_plane_evaluator_is_true, sets->condition);
    sal_curves_take(curves, &found);
}

static void draw_line(const SalRuleSets *sets, const SalSection *line, SalCurves *curves)
{
    SalSlice along = sets->slice;
    along.ranges[line->coordinate] = line->range;
    SalPlanePoint points[LINE_CHORDS + 1];
    for (size_t i = 0; i <= LINE_CHORDS; i++) {
        const double share = (double)i / LINE_CHORDS;
        const SalPlanePoint at = sal_slice_from_unit(&along, (SalPlanePoint){share, share});
        sal_section_locate(line, sal_point_get(at, line->coordinate), &points[i], NULL);
    }
    sal_curves_add(curves, points, G_N_ELEMENTS(points));
}

static void draw_images(const SalRuleSets *sets, SalCurves *curves)
{
    g_autoptr(GArray) run = g_array_new(false, false, sizeof(SalPlanePoint));
    for (size_t i = 0; i < sets->jumps->len; i++) {
        const SalPlanePoint image = g_array_index(sets->jumps, SalJump, i).image;
        if (sal_point_is_finite(image)) {
            g_array_append_val(run, image);
        } else {
            sal_curves_add(curves, (SalPlanePoint *)run->data, run->len);
            g_array_set_size(run, 0);
        }
    }
}

void sal_rule_sets_draw_phase_set(const SalRuleSets *sets, SalCurves *curves)
{
    const SalSection *section = (SalSection *)sets->sections->data;
    SalCurves found = {0};
    if (sets->collapses)
        sal_curves_add(&found, &section->origin, 1);
    else if (sets->sections->len > 0 && section->is_straight && sets->condition == NULL)
        draw_line(sets, section, &found);
    else
        draw_images(sets, &found);
    sal_curves_clip(&found, &sets->slice);
    sal_curves_take(curves, &found);
}

typedef struct {
    const SalRuleSets *sets;
    SalPlanePoint from, to;
} Chord;

static double approach_along(double share, void *data)
{
    const Chord *chord = data;
    return jump_near(chord->sets, sal_point_between(chord->from, chord->to, share)).approach;
}

GArray *sal_rule_sets_find_tangencies(SalRuleSets *sets)
{
    GArray *tangencies = g_array_new(false, false, sizeof(SalJump));
    const SalJump *jumps = (SalJump *)sets->jumps->data;
    for (size_t i = 1; i < sets->jumps->len; i++) {
        const SalJump *a = &jumps[i - 1], *b = &jumps[i];
        if (isnan(a->approach) || isnan(b->approach) || (a->approach > 0) == (b->approach > 0))
            continue;
        Chord chord = {sets, a->source, b->source};
        const double share =
            sal_root_between(approach_along, &chord, 0, 1, (SalTolerance){.absolute = 1e-15});
        const SalJump touch = jump_near(sets, sal_point_between(a->source, b->source, share));
        double v[N_OUTPUTS];
        sal_plane_evaluator_at(sets->evaluator, touch.source, v);
        const bool is_pole = !(fabs(touch.approach) <= 1e-6 * fabs(a->approach - b->approach));
        if (!is_pole && v[CURVING] != 0 && sets->direction * v[CURVING] <= 0)
            g_array_append_val(tangencies, touch);
    }
    return tangencies;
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
    const SalRuleSets *sets = section->sets;
    SalPlanePoint source = guess_source(section, s);
    double moved = INFINITY;
    for (int i = 0; i < 30; i++) {
        double v[N_OUTPUTS];
        sal_plane_evaluator_at(sets->evaluator, source, v);
        const SalPlanePoint normal = {v[GUARD + 1], v[GUARD + 2]};
        const SalPlanePoint of_x = {v[AFTER_X + 1], v[AFTER_X + 2]};
        const SalPlanePoint of_y = {v[AFTER_Y + 1], v[AFTER_Y + 2]};
        const double determinant = sal_point_cross(normal, of_x), miss = v[AFTER_X] - s;
        if (moved < 1e-11) {
            *point = (SalPlanePoint){s, v[AFTER_Y]};
            *tangent = (SalPlanePoint){1, sal_point_cross(normal, of_y) / determinant};
            return isfinite(point->y);
        }
        const SalPlanePoint step = {(v[GUARD] * of_x.y - miss * normal.y) / determinant,
                                    (miss * normal.x - v[GUARD] * of_x.x) / determinant};
        source = sal_point_minus(source, step);
        moved = sal_point_length(in_region_units(sets, step));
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
