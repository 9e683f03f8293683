/* Each feature is compiled once into a tracer, a filler or a filter, and run for each slice. A
 * switching line slides or repels where the fields on its two sides say so (Filippov, Differential
 * Equations with Discontinuous Righthand Sides, 1988). */
#include "analysis/plane/portrait.h"

#include "analysis/equilibria/pieces.h"
#include "analysis/plane/evaluator.h"
#include "analysis/plane/point.h"
#include "analysis/plane/section.h"

/* How one feature is made: by one of the first three, or by a filter on a switching line. */
typedef struct {
    SalFeature feature;
    SalTracer *tracer;
    SalFiller *filler;
    SalRuleSets *sets; /* the impulse set's source owns them, and updates them for the phase set */
    SalPlaneEvaluator *filter;
} FeatureSource;

struct SalPortrait {
    GArray *sources;
    SalPlaneEvaluator *field;
    unsigned field_held;
};

typedef struct {
    const SalModel *model;
    const size_t *axes;
    SalGraph *graph;
    GArray *sources;
} PortraitBuilder;

static unsigned held_by(const PortraitBuilder *builder, const SalExpr *exprs, size_t n)
{
    unsigned held = 0;
    g_autoptr(GArray) nodes = sal_graph_collect(builder->graph, exprs, n);
    for (size_t i = 0; i < nodes->len; i++) {
        const SalNode node = sal_graph_node(builder->graph, g_array_index(nodes, SalExpr, i));
        if ((node.op == SAL_OP_VAR || node.op == SAL_OP_DELAYED) &&
            node.index != builder->axes[0] && node.index != builder->axes[1])
            held |= SAL_HELD_VARIABLES;
        if (node.op == SAL_OP_TIME)
            held |= SAL_HELD_TIME;
        if (node.op == SAL_OP_DELAYED)
            held |= SAL_HELD_DELAYS;
    }
    return held;
}

/* The result lasts until the next is added. */
static FeatureSource *add(PortraitBuilder *builder, SalFeatureKind kind, size_t index,
                          const SalExpr *made_of, size_t n)
{
    const FeatureSource source = {
        {kind, index, held_by(builder, made_of, n), .anchor = SAL_NOWHERE}};
    g_array_append_val(builder->sources, source);
    return &g_array_index(builder->sources, FeatureSource, builder->sources->len - 1);
}

static void add_zero_set(PortraitBuilder *builder, SalFeatureKind kind, size_t index, SalExpr expr)
{
    add(builder, kind, index, &expr, 1)->tracer =
        sal_tracer_new(builder->graph, builder->model->n_variables, builder->axes, expr);
}

static void add_sets(PortraitBuilder *builder)
{
    const SalModel *model = builder->model;
    g_autofree SalRuleSets **sets = g_new0(SalRuleSets *, model->n_rules);
    for (SalFeatureKind kind = SAL_FEATURE_IMPULSE_SET; kind <= SAL_FEATURE_PHASE_SET; kind++) {
        for (size_t i = 0; i < model->n_rules; i++) {
            const SalRule *rule = &model->rules[i];
            if (rule->kind != SAL_RULE_WHEN)
                continue;
            if (kind == SAL_FEATURE_IMPULSE_SET)
                sets[i] = sal_rule_sets_new(model, i, builder->axes);
            const SalExpr parts[] = {rule->guard, rule->condition, rule->after[builder->axes[0]],
                                     rule->after[builder->axes[1]]};
            add(builder, kind, i, parts, kind == SAL_FEATURE_IMPULSE_SET ? 2 : 4)->sets = sets[i];
        }
    }
}

/* True where the fields on both sides point into the surface, or with `sign` -1, out of it. */
static SalExpr both_sides_push(PortraitBuilder *builder, const SalExpr *field,
                               const SalSurface *surface, double sign)
{
    SalGraph *graph = builder->graph;
    const size_t n = builder->model->n_variables;
    SalExpr pushes[2];
    for (unsigned side = 0; side < 2; side++) {
        g_autofree SalExpr *piece = g_memdup2(field, n * sizeof *field);
        sal_surfaces_resolve(graph, surface, 1, side, piece, n);
        pushes[side] = sal_graph_binary(graph, (sign > 0) == side ? SAL_OP_LT : SAL_OP_GT,
                                        sal_rate_along(graph, surface->surface, piece, n),
                                        sal_graph_constant(graph, 0));
    }
    return sal_graph_binary(graph, SAL_OP_AND, pushes[0], pushes[1]);
}

static void add_switches(PortraitBuilder *builder)
{
    const size_t n = builder->model->n_variables;
    g_autofree SalExpr *field = g_new(SalExpr, n);
    for (size_t i = 0; i < n; i++)
        field[i] = builder->model->variables[i].rate;
    const unsigned delays = held_by(builder, field, n) & SAL_HELD_DELAYS;
    sal_graph_drop_delays(builder->graph, field, n);
    g_autoptr(GArray) found = sal_surfaces_find(builder->graph, field, n);
    const SalSurface *surfaces = (SalSurface *)found->data;

    const size_t first = builder->sources->len;
    for (size_t i = 0; i < found->len; i++)
        add_zero_set(builder, SAL_FEATURE_SWITCH, i, surfaces[i].surface);
    for (SalFeatureKind kind = SAL_FEATURE_SLIDING; kind <= SAL_FEATURE_ESCAPING; kind++) {
        for (size_t i = 0; i < found->len; i++) {
            if (surfaces[i].is_kink || surfaces[i].is_ladder)
                continue;
            const SalExpr parts[] = {
                both_sides_push(builder, field, &surfaces[i], kind == SAL_FEATURE_SLIDING ? 1 : -1),
                surfaces[i].surface};
            add(builder, kind, i, parts, 2)->filter =
                sal_plane_evaluator_new(builder->graph, n, builder->axes, parts, 1);
        }
    }
    for (size_t i = first; i < builder->sources->len; i++)
        g_array_index(builder->sources, FeatureSource, i).feature.held |= delays;
}

static void add_drawings(PortraitBuilder *builder)
{
    const SalModel *model = builder->model;
    for (size_t i = 0; i < model->n_drawings; i++)
        if (!model->drawings[i].is_region)
            add_zero_set(builder, SAL_FEATURE_CURVE, i, model->drawings[i].expr);
    for (size_t i = 0; i < model->n_drawings; i++)
        if (model->drawings[i].is_region)
            add(builder, SAL_FEATURE_REGION, i, &model->drawings[i].expr, 1)->filler =
                sal_filler_new(builder->graph, model->n_variables, builder->axes,
                               model->drawings[i].expr);
}

SalPortrait *sal_portrait_new(const SalModel *model, const size_t axes[2])
{
    g_autoptr(SalGraph) graph = sal_graph_copy(model->graph);
    PortraitBuilder builder = {model, axes, graph,
                               g_array_new(false, false, sizeof(FeatureSource))};
    const SalExpr rates[] = {model->variables[axes[0]].rate, model->variables[axes[1]].rate};
    for (size_t k = 0; k < 2; k++)
        add_zero_set(&builder, SAL_FEATURE_ISOCLINE, axes[k], rates[k]);
    add_sets(&builder);
    add_switches(&builder);
    add_drawings(&builder);

    SalPortrait *portrait = g_new(SalPortrait, 1);
    portrait->sources = builder.sources;
    portrait->field = sal_plane_evaluator_new(graph, model->n_variables, axes, rates, 2);
    portrait->field_held = held_by(&builder, rates, 2);
    return portrait;
}

void sal_portrait_free(SalPortrait *portrait)
{
    if (portrait == NULL)
        return;
    for (size_t i = 0; i < portrait->sources->len; i++) {
        const FeatureSource *source = &g_array_index(portrait->sources, FeatureSource, i);
        sal_tracer_free(source->tracer);
        sal_filler_free(source->filler);
        sal_plane_evaluator_free(source->filter);
        if (source->feature.kind == SAL_FEATURE_IMPULSE_SET)
            sal_rule_sets_free(source->sets);
    }
    g_array_unref(portrait->sources);
    sal_plane_evaluator_free(portrait->field);
    g_free(portrait);
}

unsigned sal_portrait_field_held(const SalPortrait *portrait)
{
    return portrait->field_held;
}

void sal_portrait_get_field(SalPortrait *portrait, const SalSlice *slice,
                            const SalPlanePoint *points, size_t n_points, SalPlanePoint *rates)
{
    G_STATIC_ASSERT(sizeof(SalPlanePoint) == 2 * sizeof(double));
    sal_plane_evaluator_hold(portrait->field, slice);
    sal_plane_evaluator_at_many(portrait->field, points, n_points, (double *)rates);
}

static SalTraceParts part_of(SalFeatureKind kind)
{
    if (kind == SAL_FEATURE_ISOCLINE)
        return SAL_TRACE_ISOCLINES;
    if (kind <= SAL_FEATURE_PHASE_SET)
        return SAL_TRACE_SETS;
    return kind <= SAL_FEATURE_ESCAPING ? SAL_TRACE_SWITCHES : SAL_TRACE_DRAWINGS;
}

static SalFeature make(const FeatureSource *source, const SalSlice *slice,
                       const SalFeatures *earlier)
{
    SalFeature feature = source->feature;
    if (source->tracer != NULL) {
        sal_tracer_run(source->tracer, slice, &feature.curves);
    } else if (source->filler != NULL) {
        const SalArea area = sal_filler_run(source->filler, slice);
        feature.curves = area.polygons;
        feature.anchor = area.anchor;
    } else if (feature.kind == SAL_FEATURE_IMPULSE_SET) {
        sal_rule_sets_update(source->sets, slice, NULL);
        sal_impulse_set_draw(&source->sets->impulse_set, &feature.curves);
    } else if (feature.kind == SAL_FEATURE_PHASE_SET) {
        sal_rule_sets_draw_phase_set(source->sets, &feature.curves);
    } else {
        const SalCurves *line =
            &sal_features_find(earlier, SAL_FEATURE_SWITCH, feature.index)->curves;
        for (size_t i = 0; i < line->n_branches; i++)
            sal_curves_add(&feature.curves, line->branches[i].points, line->branches[i].n_points);
        sal_plane_evaluator_hold(source->filter, slice);
        sal_curves_filter(&feature.curves, sal_plane_evaluator_is_true, source->filter);
    }
    return feature;
}

SalFeatures *sal_portrait_trace(SalPortrait *portrait, const SalSlice *slice, unsigned parts,
                                GCancellable *cancellable)
{
    SalFeatures *features = g_new0(SalFeatures, 1);
    features->features = g_new0(SalFeature, portrait->sources->len);
    for (size_t i = 0; i < portrait->sources->len && !g_cancellable_is_cancelled(cancellable);
         i++) {
        const FeatureSource *source = &g_array_index(portrait->sources, FeatureSource, i);
        if (parts & part_of(source->feature.kind)) {
            const SalFeature feature = make(source, slice, features);
            features->features[features->n_features++] = feature;
        }
    }
    return features;
}

void sal_features_free(SalFeatures *features)
{
    if (features == NULL)
        return;
    for (size_t i = 0; i < features->n_features; i++)
        sal_curves_clear(&features->features[i].curves);
    g_free(features->features);
    g_free(features);
}

const SalFeature *sal_features_find(const SalFeatures *features, SalFeatureKind kind, size_t index)
{
    for (size_t i = 0; i < features->n_features; i++)
        if (features->features[i].kind == kind && features->features[i].index == index)
            return &features->features[i];
    return NULL;
}
