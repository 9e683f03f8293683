/* The coefficients of the Radau IIA method, and the linear systems of its Newton iteration. */
#pragma once

#include <stddef.h>

#define RADAU_STAGES 7

/* The fractions of a step at which its polynomial is known: 0, and then the stages. */
extern const double sal_radau_nodes[RADAU_STAGES + 1];

typedef struct SalRadauLinear SalRadauLinear;

/* For Jacobians of `n` rows. */
SalRadauLinear *sal_radau_linear_new(size_t n);
void sal_radau_linear_free(SalRadauLinear *linear);

/* Below, an entry's numbers for all the stages follow one another, and D is the matrix that takes
 * its changes since the start of the step to its slopes by the fraction. */

/* Subtracts D*changes/length from an entry's `rates`. What is left is 0 for the solution. */
void sal_radau_subtract_slopes(const SalRadauLinear *linear, double length, const double *changes,
                               double *rates);

/* Factors D/length - J, for a Jacobian J that is stored by rows. */
void sal_radau_factor(SalRadauLinear *linear, double length, const double *jacobian);

/* Solves it in place, for the residuals of n entries. */
void sal_radau_solve(SalRadauLinear *linear, double *residuals);

/* Likewise for one entry that no rate depends on, as an integral. */
void sal_radau_integrate(const SalRadauLinear *linear, double length, double *residuals);
