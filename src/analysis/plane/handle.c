/* Both questions are put to one function: how far a point is from the curve, with a sign, when a
 * parameter has a trial value. */
#include "analysis/plane/handle.h"

#include "analysis/equilibria/pieces.h"
#include "analysis/plane/evaluator.h"
#include "analysis/plane/point.h"
#include "analysis/plane/section.h"

typedef struct {
    SalSlice slice;
    double *parameters;         /* the slice's own copy */
    SalRuleSets *sets;          /* for a phase set */
    SalPlaneEvaluator *surface; /* otherwise */
    GArray *placing;            /* the parameters in the guard or the switching surface */
    GArray *resetting;          /* for a phase set: those and the reset's */
} Gauge;

static void gauge_clear(Gauge *gauge)
{
    g_free(gauge->parameters);
    sal_rule_sets_free(gauge->sets);
    sal_plane_evaluator_free(gauge->surface);
    g_clear_pointer(&gauge->placing, g_array_unref);
    g_clear_pointer(&gauge->resetting, g_array_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Gauge, gauge_clear)

static SalExpr find_surface(const SalHandle *handle, const SalModel *model, SalGraph *graph)
{
    if (handle->kind == SAL_FEATURE_IMPULSE_SET || handle->kind == SAL_FEATURE_PHASE_SET)
        return handle->index < model->n_rules && model->rules[handle->index].kind == SAL_RULE_WHEN
                   ? model->rules[handle->index].guard
                   : SAL_NO_EXPR;
    if (handle->kind < SAL_FEATURE_SWITCH || handle->kind > SAL_FEATURE_ESCAPING)
        return SAL_NO_EXPR;
    g_autofree SalExpr *field = g_new(SalExpr, model->n_variables);
    for (size_t i = 0; i < model->n_variables; i++)
        field[i] = model->variables[i].rate;
    sal_graph_drop_delays(graph, field, model->n_variables);
    g_autoptr(GArray) surfaces = sal_surfaces_find(graph, field, model->n_variables);
    return handle->index < surfaces->len
               ? g_array_index(surfaces, SalSurface, handle->index).surface
               : SAL_NO_EXPR;
}

static GArray *parameters_in(const SalGraph *graph, const SalExpr *exprs, size_t n)
{
    g_autoptr(GArray) nodes = sal_graph_collect(graph, exprs, n);
    GArray *parameters = g_array_new(false, false, sizeof(uint32_t));
    for (size_t i = 0; i < nodes->len; i++) {
        const SalNode node = sal_graph_node(graph, g_array_index(nodes, SalExpr, i));
        if (node.op == SAL_OP_PARAM)
            g_array_append_val(parameters, node.index);
    }
    return parameters;
}

static bool gauge_init(Gauge *gauge, const SalHandle *handle, const SalModel *model,
                       const SalSlice *slice)
{
    g_autoptr(SalGraph) graph = sal_graph_copy(model->graph);
    const SalExpr surface = find_surface(handle, model, graph);
    if (surface == SAL_NO_EXPR || model->n_parameters == 0)
        return false;
    gauge->slice = *slice;
    gauge->parameters = g_memdup2(slice->parameters, model->n_parameters * sizeof(double));
    gauge->slice.parameters = gauge->parameters;
    gauge->placing = parameters_in(graph, &surface, 1);
    if (handle->kind == SAL_FEATURE_PHASE_SET) {
        const SalExpr *after = model->rules[handle->index].after;
        const SalExpr parts[] = {after[handle->axes[0]], after[handle->axes[1]], surface};
        gauge->resetting = parameters_in(graph, parts, 3);
        gauge->sets = sal_rule_sets_new(model, handle->index, handle->axes);
    } else {
        gauge->surface =
            sal_plane_evaluator_new(graph, model->n_variables, handle->axes, &surface, 1);
    }
    return true;
}

static double miss(Gauge *gauge, size_t parameter, double value, SalPlanePoint point)
{
    const double present = gauge->parameters[parameter];
    gauge->parameters[parameter] = value;
    double distance = NAN;
    if (gauge->surface != NULL) {
        sal_plane_evaluator_hold(gauge->surface, &gauge->slice);
        distance = sal_plane_evaluator_value(gauge->surface, point);
    } else {
        sal_rule_sets_update(gauge->sets, &gauge->slice);
        const GArray *sections = sal_rule_sets_get_sections(gauge->sets);
        for (size_t i = 0; i < sections->len; i++) {
            const double offset =
                sal_section_offset(&g_array_index(sections, SalSection, i), point);
            distance = isnan(distance) || fabs(offset) < fabs(distance) ? offset : distance;
        }
    }
    gauge->parameters[parameter] = present;
    return distance;
}

static double nudge_for(const SalModel *model, size_t parameter)
{
    return 1e-4 * sal_range_width(model->parameters[parameter].range);
}

/* 0 if the parameter does not move the curve, 2 if it moves all of it alike, and else 1. */
static int grade(Gauge *gauge, const SalModel *model, size_t parameter)
{
    static const SalPlanePoint places[] = {{0.31, 0.37}, {0.53, 0.47}, {0.67, 0.71}};
    const double value = gauge->parameters[parameter];
    double least = INFINITY, most = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(places); i++) {
        const SalPlanePoint point = sal_slice_from_unit(&gauge->slice, places[i]);
        const double before = miss(gauge, parameter, value, point);
        const double shift =
            fabs(miss(gauge, parameter, value + nudge_for(model, parameter), point) - before);
        least = fmin(least, shift);
        most = fmax(most, shift > 1e-10 * fabs(before) ? shift : 0);
    }
    return most == 0 ? 0 : least > 0.999 * most ? 2 : 1;
}

static bool holds(const GArray *parameters, uint32_t parameter)
{
    for (size_t i = 0; i < parameters->len; i++)
        if (g_array_index(parameters, uint32_t, i) == parameter)
            return true;
    return false;
}

bool sal_handle_find(SalHandle *handle, const SalModel *model, const SalSlice *slice)
{
    g_auto(Gauge) gauge = {0};
    if (!gauge_init(&gauge, handle, model, slice))
        return false;
    const GArray *candidates = gauge.resetting != NULL ? gauge.resetting : gauge.placing;
    int best = 0;
    for (size_t i = 0; i < MIN(candidates->len, 32); i++) {
        const uint32_t parameter = g_array_index(candidates, uint32_t, i);
        const int score =
            grade(&gauge, model, parameter) * (holds(gauge.placing, parameter) ? 1 : 3);
        if (score > best || (score == best && best > 0 && parameter < handle->parameter)) {
            best = score;
            handle->parameter = parameter;
        }
    }
    return best > 0;
}

/* The secant method, which backs off from values at which the curve does not exist. */
bool sal_handle_solve(const SalHandle *handle, const SalModel *model, const SalSlice *slice,
                      SalPlanePoint point, double *value)
{
    g_auto(Gauge) gauge = {0};
    if (!gauge_init(&gauge, handle, model, slice))
        return false;
    const double nudge = nudge_for(model, handle->parameter);
    double a = gauge.parameters[handle->parameter], b = a + nudge;
    double fa = miss(&gauge, handle->parameter, a, point);
    const double first = fa;
    for (int i = 0; i < 40 && isfinite(fa) && isfinite(b); i++) {
        if (fa == 0 || (fabs(b - a) < 1e-9 * nudge && fabs(fa) <= fabs(first))) {
            *value = a;
            return true;
        }
        const double fb = miss(&gauge, handle->parameter, b, point);
        if (!isfinite(fb)) {
            b = (a + b) / 2;
            continue;
        }
        const double next = b - fb * (b - a) / (fb - fa);
        a = b;
        fa = fb;
        b = next;
    }
    return false;
}
