/* As many equations as unknowns, each a product of factors, and Newton's method on them. */
#pragma once

#include <float.h>

#include "eval/machine.h"
#include "numerics/matrix.h"
#include "numerics/weights.h"

/* Where the equations depend on time, they are taken at this one, which is nothing special. */
#define SAL_GENERIC_TIME 0.7390851332151607

/* The relative error that a few operations leave. */
#define SAL_ROUNDING (4 * DBL_EPSILON)

/* A choice names one factor of each equation, by its index among all factors. Any from first[n] on
 * are consequences of the equations, which vanish at every zero. */
typedef struct {
    size_t n, n_factors;
    uint32_t *first; /* n + 1: the factors of equation i are first[i] up to first[i + 1] */
    size_t cost;     /* of one evaluation with derivatives, in operations */

    /* In the coarse weights, whose floors are the typical sizes, 1 is a large change. The fine ones
     * are relative down to sizes at which nothing is expected, and measure errors. */
    SalWeight *coarse, *fine;

    SalMachine *values, *jets; /* a jet is a factor's value, then its n derivatives */
    double *numbers;           /* what the machines last gave */
    SalInterval *bounds, *box;
    double *scratch;
    SalSvd *svd;
} SalEquations;

/* Multiplies the operands of the arithmetic in `exprs` by variable `unit`. With an interval around
 * 1 for that variable, an enclosure of them takes in their rounding errors. */
void sal_exprs_add_rounding(SalGraph *graph, SalExpr *exprs, size_t n, size_t unit);

/* The unknowns are the graph's variables. Unless `factorise`, each equation is its one factor. */
SalEquations *sal_equations_new(SalGraph *graph, const SalExpr *exprs, size_t n, bool factorise);
void sal_equations_free(SalEquations *equations);

/* Call it before the rest, with a typical size for each unknown. */
void sal_equations_prepare(SalEquations *equations, const double *parameters, const double *sizes);

/* Sets `box` to the points within `radius` of `x` in the fine weights, and `bounds` to each
 * factor's range there, rounding errors included. */
void sal_equations_bound_near(SalEquations *equations, double t, const double *x, double radius);

/* Whether the chosen factors all have a value at `x`, and vanish within `radius` of it. */
bool sal_equations_vanish(SalEquations *equations, const uint32_t *choice, double t,
                          const double *x, double radius);

/* Moves `x` to a nearby zero, and tells whether there is one. Unless the Jacobian `is_regular`, it
 * takes the shortest steps, which also serve where zeros are not isolated. */
bool sal_equations_polish(SalEquations *equations, const uint32_t *choice, bool is_regular,
                          double *x);

/* Whether a curve of zeros of the chosen factors, or of any factors, passes through the zero `x`.
 */
bool sal_equations_on_continuum(SalEquations *equations, const uint32_t *choice, const double *x);
bool sal_equations_on_any_continuum(SalEquations *equations, const double *x);
