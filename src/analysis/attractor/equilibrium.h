/* The test for an orbit that has come to rest at an equilibrium. */
#pragma once

#include "analysis/attractor/statistics.h"
#include "analysis/equilibria/equilibria.h"

typedef struct {
    size_t n_impulses; /* when the window began */
    size_t n_windows;  /* since the start */
    size_t n_quiet;    /* windows in a row, in which each variable stood still or was small */
    size_t next_try;   /* the Jacobian is dear, so a long wait looks at it ever less often */
    double quiet_since;

    double *jacobian, *matrix, *step, *limit, *units;
    bool *vanishing;
    GArray *spectrum;             /* of SalComplex */
    SalEquilibriumFinder *finder; /* for the spectrum with delays, once that is needed */
} SalEquilibriumTest;

void sal_equilibrium_test_init(SalEquilibriumTest *test, size_t n);
void sal_equilibrium_test_clear(SalEquilibriumTest *test);
void sal_equilibrium_test_start(SalEquilibriumTest *test, SalStatistics *statistics);

/* Call it every few steps, just after a reading. If the orbit is at an equilibrium, fills in the
 * attractor but for its points, and returns true. */
bool sal_equilibrium_test_check(SalEquilibriumTest *test, SalStatistics *statistics, SalLane *lane,
                                SalAttractor *attractor);
