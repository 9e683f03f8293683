/* Eigenvalues of real matrices, and of products of them. Matrices are square and stored by rows.
 * The `n_factors` factors of a product follow one another, and the first is applied first. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "numerics/complex.h"

/* Fills `values` by falling real part. Of a conjugate pair, the one above the axis comes first.
 * False if an entry is not finite or the iteration fails. */
bool sal_eigenvalues(const double *matrix, size_t n, SalComplex *values);

typedef struct {
    SalComplex value;   /* too large a modulus is cut to DBL_MAX / 2, and too small a one is 0 */
    double log_modulus; /* the natural logarithm of the true modulus */
    size_t block;       /* the diagonal block that it belongs to, as in sal_matrix_blocks() */
} SalProductEigenvalue;

/* Fills `values`, which has room for n, by falling modulus. It gives all of them if `wanted` is n,
 * and otherwise at least `wanted`, of which only the first `wanted` are sure to be accurate.
 * Returns how many it gives, or 0 on failure. */
size_t sal_product_eigenvalues(const double *factors, size_t n_factors, size_t n, size_t wanted,
                               SalProductEigenvalue *values);

/* The block triangular form that all factors share, by their exact zeros. Gives each index the
 * number of its diagonal block, so that entry (i, j) is 0 wherever blocks[i] < blocks[j], and
 * returns the number of blocks. */
size_t sal_matrix_blocks(const double *factors, size_t n_factors, size_t n, size_t *blocks);

/* Replaces each entry (i, j) of a finite matrix by its product with 2^(exponents[j] -
 * exponents[i]), with exponents that make each row about as large as its column. The result hardly
 * depends on the units of the variables, if the matrix is one block. */
void sal_matrix_balance(double *matrix, size_t n, int *exponents);
