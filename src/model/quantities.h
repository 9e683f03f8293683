/* A model's quantities: one number each for a set of values.
 *
 * A quantity is a formula in parameters and *measurements*. A measurement is a call such as
 * mean(x) or growth(I), whose value takes a run of the solver. In the graph, measurement k is the
 * parameter n_parameters + k, so a formula is evaluated on the parameters followed by the
 * measurements. Conditions may hold measurements too. */
#pragma once

#include "model/model.h"
#include "model/reductions.h"

typedef enum {
    SAL_MEASURE_OBSERVABLE,
    SAL_MEASURE_PERIOD,
    SAL_MEASURE_GROWTH,
    SAL_MEASURE_MULTIPLIER,
} SalMeasurementKind;

struct SalMeasurement {
    SalMeasurementKind kind;
    SalObservable observable;
    const bool *invaders; /* of a growth or a multiplier: for each variable; else NULL */
    const char *text;     /* the call, for messages */
};

struct SalQuantity {
    const char *name;
    const char *label; /* or NULL */
    SalExpr expr;
    const SalSyntax *syntax;
    SalPlace place;
};

bool sal_model_find_quantity(const SalModel *model, const char *name, size_t *index);

/* Whether `expr` holds a measurement. If `used` is given, sets its entry for each that it holds. */
bool sal_model_find_measurements(const SalModel *model, SalExpr expr, bool *used);

/* The functions that make measurements, for highlighting and completion. NULL past the last. */
const char *sal_measurement_word(size_t index);
