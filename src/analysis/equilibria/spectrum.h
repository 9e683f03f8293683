/* Eigenvalues of a linearisation, with or without delays, and the kind that they give. */
#pragma once

#include "analysis/equilibria/equilibria.h"

/* Fills in the `n` eigenvalues of a matrix by rows, largest real part first. False on failure. */
bool sal_spectrum_of_matrix(const double *matrix, size_t n, SalComplex *eigenvalues);

/* A term of x' = A·x + Σ column·x[variable](t - lag). */
typedef struct {
    size_t variable;
    double lag;
    const double *column;
} SalDelayTerm;

/* Fills in up to `n` leading roots of the characteristic equation, or one more to complete a pair,
 * and returns how many: 0 on failure. `total` is A with all lags taken as zero. */
size_t sal_spectrum_with_delays(const double *total, size_t n, const SalDelayTerm *terms,
                                size_t n_terms, SalComplex *roots);

/* A real part within `noise` counts as zero. */
SalEquilibriumKind sal_spectrum_kind(const SalComplex *eigenvalues, size_t n, double noise);
