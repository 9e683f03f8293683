/* The chain rule: the formula's own derivatives are symbolic, and those of its measurements come
 * from the variational equations. What those do not cover is left to differences. */
#include "analysis/quantities/sensitivity.h"

#include "analysis/quantities/measurer.h"

/* Parameters in one system of variational equations, whose size grows with their number. */
#define PARAMETERS_AT_ONCE 24

/* An elasticity below this is rounding error. */
#define NO_EFFECT 1e-8

typedef struct {
    const SalQuantitySpec *spec;
    SalGraph *graph;
    double *inputs; /* the parameters, and then the measurements */
    bool *used;
    const SalReading *measured;
} Formula;

static double partial(const Formula *formula, size_t input)
{
    const SalExpr derivative = sal_graph_derive(formula->graph, formula->spec->formulas[0],
                                                sal_graph_parameter(formula->graph, input));
    return sal_graph_evaluate(formula->graph, derivative, formula->inputs, NULL, 0);
}

static void apply_chain_rule(const Formula *formula, SalDerivative *const *items, size_t n,
                             GCancellable *cancellable)
{
    const SalModel *model = formula->spec->model;
    size_t parameters[PARAMETERS_AT_ONCE];
    g_autofree double *inner = g_new(double, model->n_measurements *n);
    for (size_t i = 0; i < model->n_measurements * n; i++)
        inner[i] = NAN;
    for (size_t p = 0; p < n; p++) {
        parameters[p] = items[p]->slot;
        items[p]->derivative = partial(formula, parameters[p]);
    }
    sal_variation_derive(formula->spec, formula->used, formula->measured, parameters, n, inner,
                         cancellable);
    for (size_t k = 0; k < model->n_measurements; k++) {
        const double outer = formula->used[k] ? partial(formula, model->n_parameters + k) : 0;
        for (size_t p = 0; p < n && formula->used[k]; p++)
            items[p]->derivative += outer * inner[k * n + p];
    }
    for (size_t p = 0; p < n; p++)
        items[p]->is_variational = !isnan(items[p]->derivative);
}

static void derive_by_parameters(const SalQuantitySpec *spec, const SalReading *measured,
                                 SalSensitivity *result, GCancellable *cancellable)
{
    const SalModel *model = spec->model;
    g_autoptr(SalGraph) graph = sal_graph_copy(model->graph);
    g_autofree double *inputs = g_new(double, model->n_parameters + model->n_measurements + 1);
    g_autofree bool *used = g_new0(bool, model->n_measurements + 1);
    sal_model_find_measurements(model, spec->formulas[0], used);
    memcpy(inputs, spec->values->slots, model->n_parameters * sizeof *inputs);
    for (size_t k = 0; k < model->n_measurements; k++)
        inputs[model->n_parameters + k] = measured[k].value;

    SalDerivative *group[PARAMETERS_AT_ONCE];
    for (size_t i = 0, n = 0; i < result->n_items; i++) {
        if (result->items[i].slot < model->n_parameters)
            group[n++] = &result->items[i];
        if (n == PARAMETERS_AT_ONCE || (n > 0 && i + 1 == result->n_items)) {
            apply_chain_rule(&(Formula){spec, graph, inputs, used, measured}, group, n,
                             cancellable);
            n = 0;
        }
    }
}

SalSensitivity *sal_sensitivity_compute(const SalQuantitySpec *spec, const size_t *slots,
                                        size_t n_slots, GCancellable *cancellable)
{
    g_assert(spec->n_formulas == 1);
    const SalModel *model = spec->model;
    const size_t n = slots != NULL ? n_slots : model->n_parameters;
    g_autofree double *start = g_new(double, model->n_variables);
    sal_values_get_start(spec->values, model, start);
    g_autofree SalSensitivity *result = g_malloc(sizeof *result + n * sizeof result->items[0]);
    result->n_items = n;
    for (size_t i = 0; i < n; i++) {
        const size_t slot = slots != NULL ? slots[i] : i;
        result->items[i] =
            (SalDerivative){.slot = slot,
                            .value = slot < model->n_parameters ? spec->values->slots[slot]
                                                                : start[slot - model->n_parameters],
                            .derivative = NAN};
    }

    g_autoptr(SalMeasurer) measurer = sal_measurer_new(spec, SAL_ISA_SCALAR);
    sal_measurer_run(measurer, spec->values->slots, 1, &result->reading, cancellable);
    const double quantity = result->reading.value;
    if (result->reading.status == SAL_READING_KNOWN && isfinite(quantity)) {
        derive_by_parameters(spec, sal_measurer_get_measurements(measurer), result, cancellable);
        sal_differences_derive(spec, result->items, n, cancellable);
    }
    for (SalDerivative *item = result->items; item < result->items + n; item++) {
        const double scale = sal_slot_scale(model, item->slot, item->value);
        if (fabs(item->derivative) * scale <= NO_EFFECT * fabs(quantity))
            item->derivative = 0;
        item->elasticity = quantity != 0 ? item->derivative * item->value / quantity + 0.0 : NAN;
    }
    return g_cancellable_is_cancelled(cancellable) ? NULL : g_steal_pointer(&result);
}
