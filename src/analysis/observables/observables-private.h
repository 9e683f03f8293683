/* The inside of a list of observables, for the accumulator. */
#pragma once

#include "analysis/observables/observables.h"
#include "analysis/observables/reducer.h"
#include "analysis/observables/sampler.h"

#define SAL_ANY_RULE SIZE_MAX

typedef struct {
    const SalReducer *reducer;
    bool is_per_time;
    size_t rule; /* or SAL_ANY_RULE */

    /* NULL if it is just `variable`, which needs no program. */
    const SalSampledExpression *expression;
    size_t variable;
} SalCompiledObservable;

struct SalObservables {
    size_t n_variables;
    SalCompiledObservable *items;
    size_t n_items;
    SalProgram *program; /* or NULL */
    SalSampledExpression *expressions;
};
