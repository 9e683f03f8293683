/* Dense output: a variable within one step, as a polynomial in the fraction s of the step. With
 * u = 1 - s it is
 *
 *     start + s*(T0 + u*(T1 + s*(T2 + u*(T3 + ...))))
 *
 * with as many terms as its degree. So the change since the start keeps its relative accuracy,
 * however large the start, and T0 is the change over the whole step. */
#pragma once

#include <stddef.h>

#include "eval/interval.h"
#include "numerics/range.h"

/* The order of a Taylor method that is accurate to rounding. */
#define SAL_DENSE_MAX_DEGREE 20

typedef struct {
    size_t degree; /* 0 for a constant */
    double start;
    double terms[SAL_DENSE_MAX_DEGREE];
} SalDense;

/* The change since the start, from terms that are kept elsewhere. */
static inline double sal_dense_change(const double *terms, size_t degree, double s)
{
    const double u = 1 - s;
    double change = degree % 2 == 1 ? s * terms[degree - 1] : 0;
    for (size_t m = degree & ~(size_t)1; m > 0; m -= 2)
        change = s * (terms[m - 2] + u * (terms[m - 1] + change));
    return change;
}

static inline double sal_dense_at(const SalDense *dense, double s)
{
    return dense->start + sal_dense_change(dense->terms, dense->degree, s);
}

/* The derivative by s, and the integral from 0 to s. */
double sal_dense_slope(const SalDense *dense, double s);
double sal_dense_integral(const SalDense *dense, double s);

/* The least and the greatest value for s in [from, to]; and cheaper bounds that hold them. */
SalRange sal_dense_extent(const SalDense *dense, double from, double to);
SalInterval sal_dense_bounds(const SalDense *dense, double from, double to);

/* The polynomial through degree + 1 values, at nodes that rise from 0 to 1. */
SalDense sal_dense_interpolate(size_t degree, const double *nodes, const double *values);

/* Point `i` of the degree + 1 Chebyshev-Lobatto points of a step, which rise from 0 to 1. */
double sal_dense_node(size_t degree, size_t i);

/* The polynomial through values at those points. */
SalDense sal_dense_fit(size_t degree, const double *values);

/* A polynomial on [0, 1] lies between its least and greatest Bernstein coefficient, and changes
 * sign no more often than they do. */
typedef struct {
    size_t degree;
    double b[SAL_DENSE_MAX_DEGREE + 1];
} SalBernstein;

void sal_bernstein_from_dense(const SalDense *dense, SalBernstein *polynomial);
void sal_bernstein_from_slope(const SalDense *dense, SalBernstein *slope);

/* The same curve over [from, to], stretched to [0, 1]. `part` is not `whole`. */
void sal_bernstein_cut(const SalBernstein *whole, double from, double to, SalBernstein *part);

/* Bounds on its values over [from, to]. */
SalInterval sal_bernstein_bounds(const SalBernstein *polynomial, double from, double to);

/* How often the coefficients pass between negative and not negative. */
size_t sal_bernstein_count_sign_changes(const SalBernstein *polynomial);
