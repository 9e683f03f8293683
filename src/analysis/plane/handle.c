/* Both questions are put to one function: how far a point is from the curve, with a sign, when a
 * parameter has a trial value. It is the guard for M, and the offset from the nearest section for
 * N. Of several values that put the curve through the point, the secant method may find any. */
#include "analysis/plane/handle.h"

#include "analysis/equilibria/pieces.h"
#include "analysis/plane/evaluator.h"
#include "analysis/plane/point.h"
#include "analysis/plane/section.h"
#include "numerics/roots.h"

#define MAX_CANDIDATES 32

/* Shares of a slider's range: a step that is small but well above rounding, and the accuracy of the
 * result, which is far below a pixel. */
#define TRIAL_STEP 1e-4
#define VALUE_TOLERANCE 1e-13

/* An offset that changes by less than this share has not moved, and shifts that agree to EVEN are a
 * translation. */
#define UNMOVED 1e-10
#define EVEN 0.999

typedef struct {
    SalSlice slice;
    double *parameters;         /* the slice's own copy */
    SalRuleSets *sets;          /* for a phase set */
    SalPlaneEvaluator *surface; /* otherwise */
    GArray *placing;            /* the parameters in the guard or the switching surface */
    GArray *resetting;          /* for a phase set: those and the reset's */
} DraggedCurve;

static void dragged_curve_clear(DraggedCurve *curve)
{
    g_free(curve->parameters);
    sal_rule_sets_free(curve->sets);
    sal_plane_evaluator_free(curve->surface);
    g_clear_pointer(&curve->placing, g_array_unref);
    g_clear_pointer(&curve->resetting, g_array_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(DraggedCurve, dragged_curve_clear)

static SalExpr find_surface(const SalHandle *handle, const SalModel *model, SalGraph *graph)
{
    if (handle->kind == SAL_FEATURE_IMPULSE_SET || handle->kind == SAL_FEATURE_PHASE_SET)
        return handle->index < model->n_rules && model->rules[handle->index].kind == SAL_RULE_WHEN
                   ? model->rules[handle->index].guard
                   : SAL_NO_EXPR;
    if (handle->kind < SAL_FEATURE_SWITCH || handle->kind > SAL_FEATURE_ESCAPING)
        return SAL_NO_EXPR;
    g_autofree SalExpr *field = sal_undelayed_field(graph, model);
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

static bool dragged_curve_init(DraggedCurve *curve, const SalHandle *handle, const SalModel *model,
                               const SalSlice *slice)
{
    g_autoptr(SalGraph) graph = sal_graph_copy(model->graph);
    const SalExpr surface = find_surface(handle, model, graph);
    if (surface == SAL_NO_EXPR || model->n_parameters == 0)
        return false;
    curve->slice = *slice;
    curve->parameters = g_memdup2(slice->parameters, model->n_parameters * sizeof(double));
    curve->slice.parameters = curve->parameters;
    curve->placing = parameters_in(graph, &surface, 1);
    if (handle->kind == SAL_FEATURE_PHASE_SET) {
        const SalExpr *after = model->rules[handle->index].after;
        const SalExpr parts[] = {after[handle->axes[0]], after[handle->axes[1]], surface};
        curve->resetting = parameters_in(graph, parts, 3);
        curve->sets = sal_rule_sets_new(model, handle->index, handle->axes);
    } else {
        curve->surface =
            sal_plane_evaluator_new(graph, model->n_variables, handle->axes, &surface, 1);
    }
    return true;
}

static double offset_with(DraggedCurve *curve, size_t parameter, double value, SalPlanePoint point)
{
    const double present = curve->parameters[parameter];
    curve->parameters[parameter] = value;
    double distance = NAN;
    if (curve->surface != NULL) {
        sal_plane_evaluator_hold(curve->surface, &curve->slice);
        distance = sal_plane_evaluator_value(curve->surface, point);
    } else {
        sal_rule_sets_update(curve->sets, &curve->slice, NULL);
        const GArray *sections = curve->sets->sections;
        for (size_t i = 0; i < sections->len; i++) {
            const double offset =
                sal_section_offset(&g_array_index(sections, SalSection, i), point);
            distance = isnan(distance) || fabs(offset) < fabs(distance) ? offset : distance;
        }
    }
    curve->parameters[parameter] = present;
    return distance;
}

static double trial_step(const SalModel *model, size_t parameter)
{
    return TRIAL_STEP * sal_range_width(model->parameters[parameter].range);
}

/* 0 if the parameter does not move the curve, 2 if it moves all of it alike, and else 1. It is
 * tried at three places of the slice that avoid round numbers. */
static int evenness_of(DraggedCurve *curve, const SalModel *model, size_t parameter)
{
    static const SalPlanePoint places[] = {{0.31, 0.37}, {0.53, 0.47}, {0.67, 0.71}};
    const double value = curve->parameters[parameter];
    double least = INFINITY, most = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(places); i++) {
        const SalPlanePoint point = sal_slice_from_unit(&curve->slice, places[i]);
        const double before = offset_with(curve, parameter, value, point);
        const double shift = fabs(
            offset_with(curve, parameter, value + trial_step(model, parameter), point) - before);
        least = fmin(least, shift);
        most = fmax(most, shift > UNMOVED * fabs(before) ? shift : 0);
    }
    return most == 0 ? 0 : least > EVEN * most ? 2 : 1;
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
    g_auto(DraggedCurve) curve = {0};
    if (!dragged_curve_init(&curve, handle, model, slice))
        return false;
    const GArray *candidates = curve.resetting != NULL ? curve.resetting : curve.placing;
    int best = 0;
    for (size_t i = 0; i < MIN(candidates->len, MAX_CANDIDATES); i++) {
        const uint32_t parameter = g_array_index(candidates, uint32_t, i);
        const int score =
            evenness_of(&curve, model, parameter) * (holds(curve.placing, parameter) ? 1 : 3);
        if (score > best || (score == best && best > 0 && parameter < handle->parameter)) {
            best = score;
            handle->parameter = parameter;
        }
    }
    return best > 0;
}

typedef struct {
    DraggedCurve *curve;
    size_t parameter;
    SalPlanePoint point;
} DragTarget;

static double offset_from_target(double value, void *data)
{
    const DragTarget *target = data;
    return offset_with(target->curve, target->parameter, value, target->point);
}

bool sal_handle_solve(const SalHandle *handle, const SalModel *model, const SalSlice *slice,
                      SalPlanePoint point, double *value)
{
    g_auto(DraggedCurve) curve = {0};
    if (!dragged_curve_init(&curve, handle, model, slice))
        return false;
    const double present = curve.parameters[handle->parameter];
    const double step = trial_step(model, handle->parameter);
    const double found = sal_root_near(
        offset_from_target, &(DragTarget){&curve, handle->parameter, point}, present,
        present + step, (SalTolerance){.absolute = VALUE_TOLERANCE / TRIAL_STEP * step});
    if (!isnan(found))
        *value = found;
    return !isnan(found);
}
