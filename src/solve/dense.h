/* Dense output: a variable within one step, as a polynomial of degree 7 in the fraction s of the
 * step. With u = 1 - s it is
 *
 *     start + s*(T0 + u*(T1 + s*(T2 + u*(T3 + s*(T4 + u*(T5 + s*T6))))))
 *
 * so the change since the start keeps its relative accuracy, however large the start. */
#pragma once

#include <stddef.h>

#include "eval/interval.h"

#define SAL_DENSE_TERMS 7
#define SAL_BERNSTEIN_TERMS 8

/* The change since the start. For doubles or packs. */
#define SAL_DENSE_CHANGE(T, s, u)                                                                  \
    ((s) *                                                                                         \
     ((T)[0] +                                                                                     \
      (u) * ((T)[1] +                                                                              \
             (s) * ((T)[2] + (u) * ((T)[3] + (s) * ((T)[4] + (u) * ((T)[5] + (s) * (T)[6])))))))

typedef struct {
    double start;
    double terms[SAL_DENSE_TERMS];
} SalDense;

static inline double sal_dense_at(const SalDense *dense, double s)
{
    return dense->start + SAL_DENSE_CHANGE(dense->terms, s, 1 - s);
}

/* The derivative by s, and the integral from 0 to s. */
double sal_dense_slope(const SalDense *dense, double s);
double sal_dense_integral(const SalDense *dense, double s);

/* What each term adds to each Bernstein coefficient: s^a u^b adds C(7-a-b, j-a)/C(7, j) to j. */
static const double sal_dense_to_bernstein[SAL_BERNSTEIN_TERMS][SAL_DENSE_TERMS] = {
    {0},
    {1.0 / 7, 1.0 / 7},
    {2.0 / 7, 5.0 / 21, 1.0 / 21, 1.0 / 21},
    {3.0 / 7, 10.0 / 35, 4.0 / 35, 3.0 / 35, 1.0 / 35, 1.0 / 35},
    {4.0 / 7, 10.0 / 35, 6.0 / 35, 3.0 / 35, 2.0 / 35, 1.0 / 35, 1.0 / 35},
    {5.0 / 7, 5.0 / 21, 4.0 / 21, 1.0 / 21, 1.0 / 21},
    {6.0 / 7, 1.0 / 7, 1.0 / 7},
    {1},
};

/* A polynomial on [0, 1] lies between its least and greatest Bernstein coefficient, and changes
 * sign no more often than they do. */
typedef struct {
    double b[SAL_BERNSTEIN_TERMS];
} SalBernstein;

SalBernstein sal_bernstein_from_dense(const SalDense *dense);
SalBernstein sal_bernstein_derive(const SalBernstein *polynomial);

/* The same curve over [from, to], stretched to [0, 1]. */
SalBernstein sal_bernstein_cut(const SalBernstein *polynomial, double from, double to);
SalInterval sal_bernstein_bounds(const SalBernstein *polynomial);

/* The Chebyshev-Lobatto points of a step, from 0 to 1. */
double sal_dense_node(size_t i);

/* The polynomial through values at those points. */
SalDense sal_dense_fit(const double values[SAL_DENSE_TERMS + 1]);
