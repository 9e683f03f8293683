/* The polynomial through values at Chebyshev points. Nothing here allocates memory. */
#pragma once

#include <stddef.h>

typedef enum {
    SAL_CHEBYSHEV_GAUSS,   /* the first kind: all inside, for a function that jumps at the ends */
    SAL_CHEBYSHEV_LOBATTO, /* the second kind: both ends are among them */
} SalChebyshevKind;

/* Points and their barycentric weights, in arrays that belong to the caller. */
typedef struct {
    size_t count;
    const double *nodes, *weights;
} SalChebyshev;

/* Point `k` of `count`, which rise from 0 to 1. */
double sal_chebyshev_node(SalChebyshevKind kind, size_t count, size_t k);

/* Fills `nodes` and `weights`. The nodes run from `from` to `to`, which may be the smaller. */
SalChebyshev sal_chebyshev_place(SalChebyshevKind kind, double from, double to, size_t count,
                                 double *nodes, double *weights);

/* The polynomial through `values`, at `t`. */
double sal_chebyshev_value(SalChebyshev points, const double *values, double t);

/* Its derivative at node `k`. */
double sal_chebyshev_slope(SalChebyshev points, const double *values, size_t k);

/* The same two as rows of `count` numbers, to be multiplied by the values: the Lagrange basis at
 * `t`, and row `k` of the differentiation matrix. */
void sal_chebyshev_value_row(SalChebyshev points, double t, double *row);
void sal_chebyshev_slope_row(SalChebyshev points, size_t k, double *row);

/* The size of the polynomial's last Chebyshev coefficient, which estimates its error. */
double sal_chebyshev_last_coefficient(SalChebyshevKind kind, SalChebyshev points,
                                      const double *values);

/* The product of t - node over all nodes but `k`. Divided by its value at node `k`, it is one
 * function of the Lagrange basis, for a caller that cannot afford a division for each node. */
static inline double sal_chebyshev_nodal_product(SalChebyshev points, size_t k, double t)
{
    double before = 1, after = 1;
    for (size_t j = 0; j < k; j++)
        before *= t - points.nodes[j];
    for (size_t j = k + 1; j < points.count; j++)
        after *= t - points.nodes[j];
    return before * after;
}
