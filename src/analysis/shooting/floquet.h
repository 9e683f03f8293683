/* Floquet multipliers of a shooting whose segments have their Jacobians. */
#pragma once

#include "analysis/shooting/shooting.h"

/* SalComplex, largest first, without the trivial one; with a mesh, the leading ones. NULL if
 * they cannot be computed. */
GArray *sal_shooting_multipliers(const SalShootingProblem *problem, const SalShooting *shooting);

/* Likewise of a product of matrices, as in sal_matrix_leading(). */
GArray *sal_leading_multipliers(const SalShootingProblem *problem, const double *factors,
                                size_t n_factors, size_t size);

/* The least and the greatest factor by which segment `k` stretches a displacement across the flow.
 */
SalRange sal_shooting_gains(const SalShootingProblem *problem, const SalShooting *shooting,
                            size_t k);

/* A logarithm of a multiplier's size that is nearer to 0 than this has no sign. */
static inline double sal_neutral_margin(const SalShootingProblem *problem)
{
    return CLAMP(300 * problem->tolerance, 1e-9, 1e-3);
}
