/* A test of diagonal dominance that does not depend on the units of the variables. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Whether a matrix with no positive entry off its diagonal is a regular M-matrix: whether some
 * choice of units makes each diagonal entry outweigh the rest of its row. That is so just when
 * elimination meets only positive pivots (Berman and Plemmons, Nonnegative Matrices in the
 * Mathematical Sciences, chapter 6). The matrix, by rows, is destroyed. */
static inline bool sal_is_m_matrix(double *matrix, size_t n)
{
    for (size_t k = 0; k < n; k++) {
        const double *pivot_row = matrix + k * n;
        if (!(pivot_row[k] > 0))
            return false;
        for (double *row = matrix + (k + 1) * n; row < matrix + n * n; row += n) {
            const double factor = row[k] / pivot_row[k];
            for (size_t j = k + 1; j < n && factor != 0; j++)
                row[j] -= factor * pivot_row[j];
        }
    }
    return true;
}
