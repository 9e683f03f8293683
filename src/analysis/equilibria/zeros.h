/* All zeros of a system of equations in a closed box. */
#pragma once

#include <gio/gio.h>

#include "analysis/equilibria/equations.h"
#include "numerics/log.h"

typedef enum {
    SAL_ZERO_SIMPLE,
    SAL_ZERO_DEGENERATE, /* the Jacobian is singular there, as far as rounding can tell */
    SAL_ZERO_CONTINUUM,  /* one of many along a curve or surface */
} SalZeroKind;

typedef struct {
    SalZeroKind kind;
    double x[];
} SalZero;

typedef struct {
    const SalRange *region; /* finite, for each unknown */
    SalEquations
        *whole;  /* the equations unfactorised, which have no value at some factors' zeros */
    double work; /* a number of operations */
    const SalLog *log;
    GCancellable *cancellable;
} SalZeroSpec;

/* Appends each SalZero in the region once; `zeros` frees them with g_free(). Returns whether the
 * work sufficed to rule out any other. */
bool sal_zeros_find(SalEquations *equations, const SalZeroSpec *spec, GPtrArray *zeros);

/* Appends what Newton's method reaches from `n_guesses` points that follow one another, and then
 * from starts scattered over the region. Each equation must be one factor. */
void sal_zeros_guess(SalEquations *equations, const SalZeroSpec *spec, const double *guesses,
                     size_t n_guesses, GPtrArray *zeros);
