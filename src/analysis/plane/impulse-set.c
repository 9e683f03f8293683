/* A straight M is sampled on a graded grid, and a curved one traced on graded axes, so that a wide
 * region costs no detail near the variables' typical sizes. Chords are then halved until their
 * images look smooth in the slice.
 *
 * Blind spots: those of the tracer; a stretch of M, or of its condition, shorter than the samples'
 * spacing; and two tangencies between neighbouring samples. */
#include "analysis/plane/impulse-set.h"

#include "analysis/equilibria/pieces.h"
#include "analysis/plane/grid.h"
#include "analysis/plane/point.h"
#include "numerics/roots.h"

#define LINE_SAMPLES 97
#define MAX_HALVINGS 14 /* of a chord; an image that is still uneven then is torn */
#define MAX_JUMPS 20000

/* A curved M is sought one region's width around the region, and failing that up to this many. */
#define MAX_MARGIN 100

/* The axes on which it is traced are linear up to this many typical sizes. */
#define LINEAR_SIZES 4

/* A chord's midpoint maps farther than this share of the image from the image's own midpoint where
 * the reset is far from affine, as beside a pole or a jump. */
#define UNEVEN 0.3

/* Newton's method takes a point of a chord to M in so many steps. A step longer than MAX_PROJECTION
 * units means that the gradient all but vanishes. */
#define PROJECTION_STEPS 4
#define MAX_PROJECTION 0.1

#define N_OUTPUTS 11
G_STATIC_ASSERT(sizeof(SalRuleJet) == N_OUTPUTS * sizeof(double));

void sal_impulse_set_init(SalImpulseSet *set, const SalModel *model, size_t rule,
                          const size_t axes[2])
{
    g_assert(rule < model->n_rules && model->rules[rule].kind == SAL_RULE_WHEN);
    const SalRule *own = &model->rules[rule];
    const size_t n = model->n_variables;
    g_autoptr(SalGraph) graph = sal_graph_copy(model->graph);
    g_autofree SalExpr *field = sal_undelayed_field(graph, model);
    SalExpr parts[] = {own->guard, own->after[axes[0]], own->after[axes[1]]};
    sal_graph_drop_delays(graph, parts, 3);
    SalExpr outputs[N_OUTPUTS]; /* in the order of SalRuleJet */
    for (size_t k = 0; k < 3; k++)
        sal_jet_of(graph, parts[k], axes, outputs + 3 * k);
    outputs[9] = sal_rate_along(graph, parts[0], field, n);
    outputs[10] = sal_rate_along(graph, outputs[9], field, n);

    *set = (SalImpulseSet){
        .rule = rule,
        .direction = own->direction,
        .ranges = {model->variables[axes[0]].range, model->variables[axes[1]].range},
        .is_linear = sal_jet_is_linear(graph, outputs, axes),
        .tracer = sal_tracer_new(graph, n, axes, parts[0]),
        .guard = sal_plane_evaluator_new(graph, n, axes, parts, 1),
        .jet = sal_plane_evaluator_new(graph, n, axes, outputs, N_OUTPUTS),
        .jumps = g_array_new(false, false, sizeof(SalJump))};
    if (own->condition != SAL_NO_EXPR)
        set->condition = sal_plane_evaluator_new(graph, n, axes, &own->condition, 1);
}

void sal_impulse_set_clear(SalImpulseSet *set)
{
    sal_tracer_free(set->tracer);
    sal_plane_evaluator_free(set->guard);
    sal_plane_evaluator_free(set->jet);
    sal_plane_evaluator_free(set->condition);
    g_array_unref(set->jumps);
}

SalRuleJet sal_impulse_set_jet(const SalImpulseSet *set, SalPlanePoint point)
{
    union {
        double outputs[N_OUTPUTS];
        SalRuleJet jet;
    } result;
    sal_plane_evaluator_at(set->jet, point, result.outputs);
    return result.jet;
}

/* The jump from the point of M nearest to `near`. */
static SalJump jump_near(const SalImpulseSet *set, SalPlanePoint near)
{
    const SalPlanePoint unit = sal_point_units(set->weights, near);
    SalRuleJet jet = sal_impulse_set_jet(set, near);
    for (int i = 0; i < PROJECTION_STEPS && jet.guard.value != 0 && !set->is_linear; i++) {
        const SalPlanePoint normal = {jet.guard.gradient.x * unit.x, jet.guard.gradient.y * unit.y};
        const double step = jet.guard.value / sal_point_dot(normal, normal);
        if (!(fabs(step) * sal_point_length(normal) < MAX_PROJECTION))
            break;
        near =
            (SalPlanePoint){near.x - step * normal.x * unit.x, near.y - step * normal.y * unit.y};
        jet = sal_impulse_set_jet(set, near);
    }
    return (SalJump){near, {jet.after[0].value, jet.after[1].value}, jet.approach};
}

static void sample_line(const SalImpulseSet *set, SalCurves *curves)
{
    const SalPlaneJet guard = sal_impulse_set_jet(set, (SalPlanePoint){0, 0}).guard;
    const size_t axis = fabs(guard.gradient.x) * set->weights[0].floor >
                        fabs(guard.gradient.y) * set->weights[1].floor;
    g_autoptr(GArray) grid =
        sal_graded_grid(sal_range_widen(set->region[axis], 1), set->weights[axis], LINE_SAMPLES);
    g_autofree SalPlanePoint *points = g_new0(SalPlanePoint, grid->len);
    for (size_t i = 0; i < grid->len; i++) {
        const double along = g_array_index(grid, double, i);
        const double on_axis = guard.value + sal_point_get(guard.gradient, axis) * along;
        points[i] =
            sal_point_on_axis(axis, along, -on_axis / sal_point_get(guard.gradient, 1 - axis));
    }
    if (sal_point_is_finite(points[0]))
        sal_curves_add(curves, points, grid->len);
}

static void sample_curve(const SalImpulseSet *set, SalCurves *curves)
{
    SalSlice around = set->slice;
    for (int margin = 1; margin <= MAX_MARGIN && curves->n_branches == 0; margin *= 10) {
        for (size_t k = 0; k < 2; k++) {
            around.ranges[k] = sal_range_widen(set->region[k], margin);
            around.logarithmic[k] = false;
            around.linear_within[k] = LINEAR_SIZES * set->weights[k].floor;
        }
        sal_tracer_run(set->tracer, &around, curves);
    }
}

static void end_stretch(SalImpulseSet *set)
{
    g_array_append_val(set->jumps, ((SalJump){SAL_NOWHERE, SAL_NOWHERE, NAN}));
}

/* Adds the jumps between a and b that N needs to look smooth, and parts it where it is torn. */
static void refine(SalImpulseSet *set, SalJump a, SalJump b, int depth)
{
    const SalJump middle = jump_near(set, sal_point_between(a.source, b.source, 0.5));
    const SalPlanePoint p = sal_slice_to_unit(&set->slice, a.image);
    const SalPlanePoint q = sal_slice_to_unit(&set->slice, b.image);
    const SalPlanePoint m = sal_slice_to_unit(&set->slice, middle.image);
    const double length = sal_point_length(sal_point_minus(p, q));
    const double bend = sal_point_length(sal_point_minus(m, sal_point_between(p, q, 0.5)));
    const bool is_far = sal_point_distance_to_segment((SalPlanePoint){0.5, 0.5}, p, q) > 1 + bend;
    const bool is_uneven = bend > UNEVEN * length && length > 5 * SAL_FLATNESS;
    const bool is_rough = sal_point_is_finite(p) != sal_point_is_finite(q) ||
                          ((!is_far || depth < 2) &&
                           (is_uneven || sal_point_distance_to_segment(m, p, q) > SAL_FLATNESS));
    if (!is_rough || set->jumps->len > MAX_JUMPS)
        return;
    if (depth == MAX_HALVINGS) {
        if (is_uneven)
            end_stretch(set);
        return;
    }
    refine(set, a, middle, depth + 1);
    g_array_append_val(set->jumps, middle);
    refine(set, middle, b, depth + 1);
}

static void map_branch(SalImpulseSet *set, const SalPolyline *branch)
{
    SalJump last = {0};
    for (size_t i = 0; i < branch->n_points; i++) {
        const SalJump jump = jump_near(set, branch->points[i]);
        if (i > 0)
            refine(set, last, jump, 0);
        g_array_append_val(set->jumps, jump);
        last = jump;
    }
    end_stretch(set);
}

static bool is_far_out(const SalImpulseSet *set, SalPlanePoint point)
{
    return !sal_range_holds(sal_range_widen(set->region[0], 0.5), point.x) ||
           !sal_range_holds(sal_range_widen(set->region[1], 0.5), point.y);
}

void sal_impulse_set_update(SalImpulseSet *set, const SalSlice *slice, const SalWeight weights[2])
{
    set->slice = *slice;
    for (size_t k = 0; k < 2; k++) {
        set->weights[k] = weights[k];
        set->region[k] = (SalRange){fmin(slice->ranges[k].lo, set->ranges[k].lo),
                                    fmax(slice->ranges[k].hi, set->ranges[k].hi)};
    }
    sal_plane_evaluator_hold(set->guard, slice);
    sal_plane_evaluator_hold(set->jet, slice);
    g_auto(SalCurves) found = {0};
    (set->is_linear ? sample_line : sample_curve)(set, &found);
    if (set->condition != NULL) {
        sal_plane_evaluator_hold(set->condition, slice);
        sal_curves_filter(&found, sal_plane_evaluator_is_true, set->condition);
    }

    g_array_set_size(set->jumps, 0);
    set->is_unbounded = set->condition == NULL;
    for (const SalPolyline *b = found.branches; b < found.branches + found.n_branches; b++) {
        const SalPlanePoint first = b->points[0], last = b->points[b->n_points - 1];
        set->is_unbounded &= (first.x != last.x || first.y != last.y) &&
                             (is_far_out(set, first) || is_far_out(set, last));
        map_branch(set, b);
    }
}

void sal_impulse_set_draw(const SalImpulseSet *set, SalCurves *curves)
{
    SalCurves found = {0};
    sal_tracer_run(set->tracer, &set->slice, &found);
    if (set->condition != NULL)
        sal_curves_filter(&found, sal_plane_evaluator_is_true, set->condition);
    sal_curves_take(curves, &found);
}

typedef struct {
    const SalImpulseSet *set;
    SalPlanePoint from, to;
} SourceChord;

static double approach_along(double share, void *data)
{
    const SourceChord *chord = data;
    return jump_near(chord->set, sal_point_between(chord->from, chord->to, share)).approach;
}

GArray *sal_impulse_set_find_tangencies(const SalImpulseSet *set)
{
    GArray *tangencies = g_array_new(false, false, sizeof(SalJump));
    const SalJump *jumps = (SalJump *)set->jumps->data;
    for (size_t i = 1; i < set->jumps->len; i++) {
        const SalJump *a = &jumps[i - 1], *b = &jumps[i];
        SourceChord chord = {set, a->source, b->source};
        const double share =
            sal_zero_between(approach_along, &chord, (SalFunctionValue){0, a->approach},
                             (SalFunctionValue){1, b->approach});
        if (isnan(share))
            continue;
        const SalJump touch = jump_near(set, sal_point_between(a->source, b->source, share));
        const double curving = sal_impulse_set_jet(set, touch.source).approach_rate;
        if (curving != 0 && set->direction * curving <= 0)
            g_array_append_val(tangencies, touch);
    }
    return tangencies;
}
