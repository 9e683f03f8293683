/* What is to be measured, and at which values. */
#pragma once

#include "model/exploration.h"
#include "model/quantities.h"

/* A tolerance that leaves the five digits which the window shows. */
#define SAL_READOUT_TOLERANCE 1e-9

/* Whatever it points to must outlive its users. */
typedef struct {
    const SalModel *model;
    const SalValues *values; /* of all that is not varied */
    const SalExpr *formulas; /* in the model's graph */
    size_t n_formulas;
    double span;        /* of the run; NaN for the model's own */
    double tolerance;   /* 0 for the default */
    bool rough;         /* for pictures: fewer digits, and fewer steps for slow orbits */
    unsigned n_threads; /* 0 for all cores */
} SalQuantitySpec;

static inline SalQuantitySpec sal_quantity_spec(const SalModel *model,
                                                const SalExploration *exploration,
                                                const SalExpr *formulas, size_t n_formulas)
{
    return (SalQuantitySpec){.model = model,
                             .values = exploration->values,
                             .formulas = formulas,
                             .n_formulas = n_formulas,
                             .span = exploration->span,
                             .tolerance = exploration->tolerance};
}

/* The formula of each of the model's quantities. The caller frees it. */
SalExpr *sal_quantity_formulas(const SalModel *model);

/* The solver's tolerance for this spec. */
double sal_quantity_tolerance(const SalQuantitySpec *spec);

/* The span of the run at these values, where `span` is a spec's. */
double sal_quantity_span(const SalModel *model, double span, const double *parameters);

/* The scale on which a slot is changed to find a derivative: its value, or at 0 its range's width.
 */
double sal_slot_scale(const SalModel *model, size_t slot, double value);
