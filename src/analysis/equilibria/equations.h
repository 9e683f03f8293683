/* As many equations as unknowns, each a product of factors, and Newton's method on them. */
#pragma once

#include <gsl/gsl_matrix.h>

#include "eval/machine.h"
#include "model/model.h"

/* Where the equations depend on time, they are taken at this one, which is nothing special. */
#define SAL_GENERIC_TIME 0.7390851332151607

/* A choice names one factor of each equation, by its index among all factors. */
typedef struct {
    size_t n, n_factors;
    uint32_t *first; /* n + 1: the factors of equation i are first[i] up to first[i + 1] */
    size_t cost;     /* of one evaluation with derivatives, in operations */

    SalMachine *values, *jets; /* a jet is a factor's value, then its n derivatives */
    const SalRange *region;    /* gives each unknown its scale */
    double *numbers;           /* what the machines last gave */
    SalInterval *bounds, *box;
    gsl_matrix *u, *v;
    gsl_vector *sigma, *residual, *step;
} SalEquations;

/* The unknowns are the graph's variables. Unless `factorise`, each equation is its one factor. */
SalEquations *sal_equations_new(SalGraph *graph, const SalExpr *exprs, size_t n, bool factorise);
void sal_equations_free(SalEquations *equations);

/* Call it before the rest. `region` must last while they are used. */
void sal_equations_hold(SalEquations *equations, const double *parameters, const SalRange *region);

/* The size against which a change in unknown `i` at `x` is small or large. */
double sal_equations_scale(const SalEquations *equations, size_t i, double x);

/* The largest difference between two points, as a share of each unknown's scale. */
double sal_equations_distance(const SalEquations *equations, const double *a, const double *b);

/* Fills `bounds` with each factor's range within `merge_tolerance` of `x`, as a share of the
 * scales. */
void sal_equations_bound_near(SalEquations *equations, double t, const double *x,
                              double merge_tolerance);

/* Whether the chosen factors all have a value at `x`, and vanish within `merge_tolerance` of it. */
bool sal_equations_vanish(SalEquations *equations, const uint32_t *choice, double t,
                          const double *x, double merge_tolerance);

/* Moves `x` to a nearby zero, by the shortest steps where zeros are not isolated. */
bool sal_equations_polish(SalEquations *equations, const uint32_t *choice, double *x);

/* Whether a curve of zeros passes through the zero `x`. */
bool sal_equations_on_continuum(SalEquations *equations, const uint32_t *choice, const double *x);
