#include "analysis/attractor/attractor.h"

#include <glib/gi18n.h>
#include <string.h>

const char *sal_regime_name(SalRegime regime)
{
    static const char *const names[] = {
        [SAL_REGIME_UNDECIDED] = N_("undecided"),
        [SAL_REGIME_EQUILIBRIUM] = N_("equilibrium"),
        [SAL_REGIME_PERIODIC] = N_("periodic"),
        [SAL_REGIME_QUASI_PERIODIC] = N_("quasi-periodic"),
        [SAL_REGIME_CHAOTIC] = N_("chaotic"),
        [SAL_REGIME_UNBOUNDED] = N_("unbounded"),
    };
    return names[regime];
}

const char *sal_regime_label(SalRegime regime)
{
    return _(sal_regime_name(regime));
}

/* The arrays follow the structure in one allocation, the flags last for the sake of alignment. */
size_t sal_attractor_size(const SalAttractor *attractor)
{
    const size_t per_variable = sizeof(SalRange) + sizeof(SalWeight) + 3 * sizeof(bool) +
                                (1 + attractor->max_points) * sizeof(double);
    return sizeof *attractor + attractor->n_variables * per_variable +
           attractor->n_observed * sizeof(double);
}

static SalAttractor *allocate_like(const SalAttractor *head)
{
    const size_t n = head->n_variables;
    SalAttractor *attractor = g_malloc0(sal_attractor_size(head));
    *attractor = *head;
    attractor->extents = (SalRange *)(attractor + 1);
    attractor->weights = (SalWeight *)(attractor->extents + n);
    attractor->state = (double *)(attractor->weights + n);
    attractor->observed = attractor->state + n;
    attractor->points = attractor->observed + head->n_observed;
    attractor->extinct = (bool *)(attractor->points + head->max_points * n);
    attractor->absent = attractor->extinct + n;
    attractor->populations = attractor->absent + n;
    return attractor;
}

SalAttractor *sal_attractor_new(size_t n_variables, size_t n_observed, size_t max_points)
{
    SalAttractor *attractor = allocate_like(&(SalAttractor){
        .n_variables = n_variables, .n_observed = n_observed, .max_points = max_points});
    sal_attractor_reset(attractor);
    return attractor;
}

SalAttractor *sal_attractor_copy(const SalAttractor *attractor)
{
    SalAttractor *copy = allocate_like(attractor);
    memcpy(copy + 1, attractor + 1, sal_attractor_size(attractor) - sizeof *attractor);
    return copy;
}

void sal_attractor_free(SalAttractor *attractor)
{
    g_free(attractor);
}

void sal_attractor_reset(SalAttractor *attractor)
{
    attractor->regime = SAL_REGIME_UNDECIDED;
    attractor->order = 0;
    attractor->n_points = 0;
    attractor->period = attractor->lyapunov = attractor->transverse = NAN;
    for (size_t i = 0; i < attractor->n_variables; i++) {
        attractor->extinct[i] = false;
        attractor->extents[i] = (SalRange){NAN, NAN};
        attractor->weights[i] = (SalWeight){0};
    }
    for (size_t k = 0; k < attractor->n_observed; k++)
        attractor->observed[k] = NAN;
}
