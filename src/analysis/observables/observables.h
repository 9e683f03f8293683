/* A list of observables, compiled. It is immutable, and safe to share between threads.
 *
 * Every list begins with the standard ones: the mean of each variable, and then the yield of each.
 * A result holds one value for each observable of its list, in that order, and NaN for one that
 * does not exist. So the accessors below read the values of any list. */
#pragma once

#include "model/model.h"
#include "model/reductions.h"

typedef struct SalObservables SalObservables;

/* The standard list, followed by `extra`, whose expressions are in the model's graph and hold no
 * delayed value. With n_extra = 0 it compiles nothing. The model need not outlive it. */
SalObservables *sal_observables_new(const SalModel *model, const SalObservable *extra,
                                    size_t n_extra);
void sal_observables_free(SalObservables *observables);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalObservables, sal_observables_free)

size_t sal_observables_count(const SalObservables *observables);

/* The length of the standard list, which is also the index of the first extra observable. */
static inline size_t sal_n_standard_observables(size_t n_variables)
{
    return 2 * n_variables;
}

static inline size_t sal_mean_index(size_t variable)
{
    return variable;
}

/* A yield is the amount that impulses remove in unit time: negative where they add. */
static inline size_t sal_yield_index(size_t n_variables, size_t variable)
{
    return n_variables + variable;
}

/* The means, and the yields, among a result's values: one for each variable. */
static inline const double *sal_observed_means(const double *observed)
{
    return observed + sal_mean_index(0);
}

static inline const double *sal_observed_yields(const double *observed, size_t n_variables)
{
    return observed + sal_yield_index(n_variables, 0);
}
