#include "analysis/quantities/spec.h"

/* An orbit must be followed to its limit, with digits to spare for an optimiser. */
#define TOLERANCE 1e-11
#define ROUGH_TOLERANCE 1e-8

double sal_quantity_tolerance(const SalQuantitySpec *spec)
{
    return spec->tolerance > 0 ? spec->tolerance : spec->rough ? ROUGH_TOLERANCE : TOLERANCE;
}

double sal_quantity_span(const SalModel *model, double span, const double *parameters)
{
    return isnan(span) ? sal_graph_evaluate(model->graph, model->span, parameters, NULL, 0) : span;
}

SalExpr *sal_quantity_formulas(const SalModel *model)
{
    SalExpr *formulas = g_new(SalExpr, model->n_quantities);
    for (size_t i = 0; i < model->n_quantities; i++)
        formulas[i] = model->quantities[i].expr;
    return formulas;
}

double sal_slot_scale(const SalModel *model, size_t slot, double value)
{
    if (value != 0)
        return fabs(value);
    return sal_range_width(slot < model->n_parameters
                               ? model->parameters[slot].range
                               : model->variables[slot - model->n_parameters].range);
}
