/* Newton's method with damping, for any system of equations.
 *
 * The method decides when to go on, retreat or stop. The system owns the unknowns, their scaling
 * and the linear algebra. It is evaluated between calls of sal_newton_iterate(), so that many
 * systems can be evaluated together, on the solver's lanes. */
#pragma once

#include <stdbool.h>

/* Lengths are in the system's own scaled norm, in which 1 is a large change. */
typedef struct {
    double residual; /* at the iterate */
    double length;   /* of Newton's correction */
    double damping;  /* the largest share of it that is safe to try; it is 1 unless set */
} SalNewtonCorrection;

typedef struct {
    /* Evaluates the equations at the iterate. Only sal_newton_solve() calls it. */
    bool (*evaluate)(void *data);

    /* The residual just evaluated, scaled as at the last accepted iterate. A step that does not
     * reduce it is shortened. If this is NULL there is no damping, and the corrections themselves
     * must shrink, which suits a guess that is known to be near. */
    double (*residual)(void *data);

    /* Accepts the iterate just evaluated, and computes its correction. False gives up. */
    bool (*linearise)(void *data, SalNewtonCorrection *correction);

    /* Makes the iterate the accepted one plus `share` of its correction. */
    void (*move)(void *data, double share);
} SalNewtonSystem;

typedef struct {
    double tolerance;     /* a correction no longer than this ends the iteration, */
    double max_residual;  /* unless the residual is above this; 0 for no bound */
    bool takes_last_step; /* that correction is applied, and the result is not evaluated */
    double noise;         /* a residual below this may be the error of evaluation alone */
    double noisy_length;  /* and so may a correction below this, once it no longer shrinks */
    unsigned max_iterations;
} SalNewtonOptions;

typedef enum {
    SAL_NEWTON_CONTINUE, /* evaluate the new iterate, and call again */
    SAL_NEWTON_CONVERGED,
    SAL_NEWTON_UNDEFINED, /* the equations could not be evaluated */
    SAL_NEWTON_SINGULAR,  /* `linearise` gave up */
    SAL_NEWTON_DIVERGED,
    SAL_NEWTON_TOO_SLOW,
} SalNewtonStatus;

/* Set the first three, and leave the rest 0. */
typedef struct {
    const SalNewtonSystem *system;
    void *data;
    SalNewtonOptions options;

    SalNewtonCorrection last; /* at the accepted iterate, with the damping that was tried */
    unsigned n_iterations, n_retreats, n_slow_steps;
    bool is_final; /* the iterate was put back to the best one, and awaits its evaluation */
} SalNewton;

/* Call it after each evaluation, with whether that succeeded. */
SalNewtonStatus sal_newton_iterate(SalNewton *newton, bool is_evaluated);

/* The whole iteration, for one system. */
SalNewtonStatus sal_newton_solve(const SalNewtonSystem *system, void *data,
                                 SalNewtonOptions options);

/* A few English words, for a log. */
const char *sal_newton_status_name(SalNewtonStatus status);
