/* A periodic solution, and what is known of it. */
#pragma once

#include "numerics/complex.h"
#include "solve/trajectory.h"

typedef enum {
    SAL_ORBIT_STABLE,
    SAL_ORBIT_UNSTABLE,
    SAL_ORBIT_NEUTRAL, /* the largest multiplier is on the unit circle, as far as can be told */
} SalOrbitStability;

/* The analogue of Poincaré's criterion, term by term: mu = kappa*exp(divergence). */
typedef struct {
    double kappa;      /* the product over the period's impulses; 1 for a smooth cycle */
    double divergence; /* the integral of dP/dx + dQ/dy over the period */
    double mu;
    double slope; /* 1 + f' by differences of the successor function, or NaN where there is none */
    bool agrees;  /* mu, the slope and the Floquet multiplier agree to five digits */
} SalCriterion;

/* Everything in it is owned by the orbit. Arrays have n_variables entries unless they say. */
typedef struct {
    size_t n_variables;

    /* The instants with a state impulse in one period; in a timed or forced model the number of
     * forcing periods; 0 for a limit cycle. */
    unsigned order;
    double period;

    /* The state just after an impulse, or at a whole multiple of the forcing period, or anywhere
     * on a limit cycle. A run from it starts at `time`, with SalJob.after_impulses set. */
    double *point;
    double time;

    double *points; /* the `order` such states in turn, `point` first; a cycle has one */

    /* Largest first, without the trivial 1 of an autonomous system: so there may be none. For a
     * delay model, the leading ones. */
    SalComplex *multipliers;
    size_t n_multipliers;
    SalOrbitStability stability;

    double *means;    /* over the period */
    double *yields;   /* removed by impulses per unit time; negative where they add */
    SalRange *extent; /* each variable's least and greatest value */
    bool *absent;     /* the variable is 0 throughout: a boundary solution */
    bool is_constant; /* a state that neither the flow nor the timed impulses ever move */
    bool slides;      /* part of it lies in a switching surface */

    bool has_criterion; /* a planar autonomous model without delays, with a continuous field */
    SalCriterion criterion;

    /* One period, closed however unstable the orbit is. NULL unless asked for. */
    SalTrajectory *path;
} SalOrbit;

void sal_orbit_free(SalOrbit *orbit);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalOrbit, sal_orbit_free)
