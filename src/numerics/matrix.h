/* The linear algebra of shooting. Matrices are square and stored by rows. */
#pragma once

#include <stddef.h>

#include "numerics/complex.h"
#include "numerics/range.h"

bool sal_all_finite(const double *numbers, size_t count);
double sal_largest_size(const double *numbers, size_t count);
double sal_dot(const double *a, const double *b, size_t count);

/* Overwrites each of `n_sides` right-hand sides, which follow one another, with its solution, and
 * destroys `matrix`. False if a solution is not finite. */
bool sal_matrix_solve(double *matrix, size_t n, double *sides, size_t n_sides);

/* The largest and smallest singular values, as hi and lo. */
SalRange sal_matrix_gains(const double *matrix, size_t n);

/* Fills the n - 1 rows of `basis` with orthonormal vectors at right angles to `vector`. */
void sal_matrix_complement(const double *vector, size_t n, double *basis);

/* The eigenvalues of the product of `n_factors` matrices that follow one another, the first being
 * applied first. They come largest first, and the small ones keep their relative accuracy as long
 * as each factor is well conditioned. */
bool sal_matrix_spectrum(const double *factors, size_t n_factors, size_t n, SalComplex *values);

/* The same for a large product of which few eigenvalues matter: at least the first `wanted` of
 * `values`, which has room for n. Returns how many it gives, or 0 on failure. */
size_t sal_matrix_leading(const double *factors, size_t n_factors, size_t n, size_t wanted,
                          SalComplex *values);
