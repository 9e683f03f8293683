/* All zeros of a system of equations in a closed box. */
#pragma once

#include "analysis/equilibria/equations.h"

typedef enum {
    SAL_ZERO_SIMPLE,
    SAL_ZERO_DEGENERATE, /* the Jacobian is singular there, as far as rounding can tell */
    SAL_ZERO_CONTINUUM,  /* one of many along a curve or surface */
} SalZeroKind;

typedef struct {
    SalZeroKind kind;
    double x[];
} SalZero;

/* Appends each SalZero in the equations' region once; `zeros` frees them with g_free(). `work` is a
 * number of operations. Returns whether it sufficed to rule out any other. */
bool sal_zeros_find(SalEquations *equations, double work, GPtrArray *zeros,
                    GCancellable *cancellable);

/* Appends what Newton's method reaches from starts spread over the region, the first of which is
 * `guess`. Each equation must be one factor. */
void sal_zeros_guess(SalEquations *equations, const double *guess, double work, GPtrArray *zeros,
                     GCancellable *cancellable);
