/* A linear system with delays: x'(t) = J·x(t) + Σ Bₖ·(x(t - τₖ) - x(t)). */
#pragma once

#include <stddef.h>

typedef struct {
    size_t n, n_lags;
    const double *lags; /* positive */

    /* By rows, one after another: the uncertainty of each entry of J, then J, then each Bₖ. */
    double *matrices;
} SalLinearSystem;

static inline double *sal_linear_uncertainty(const SalLinearSystem *system)
{
    return system->matrices;
}

static inline double *sal_linear_jacobian(const SalLinearSystem *system)
{
    return system->matrices + system->n * system->n;
}

static inline double *sal_linear_delayed(const SalLinearSystem *system, size_t k)
{
    return system->matrices + (2 + k) * system->n * system->n;
}
