/* Finds that an orbit has come to rest at an equilibrium.
 *
 * Standing still is not enough: the orbit may be passing a saddle, or creeping along a slow
 * manifold. So Newton's step to the equilibrium must be short and no eigenvalue may be positive.
 * With a delay, the tangent's growth while the orbit stands still speaks for the eigenvalues. */
#pragma once

#include "analysis/attractor/statistics.h"

typedef struct {
    double delay; /* the longest */
    double span;  /* the model's, as a measure of its time */
    double stretch_start;
    size_t n_impulses; /* by then */

    size_t n_still;  /* stretches in a row */
    size_t next_try; /* the Jacobian is dear, so a long wait looks at it ever less often */
    double still_since;
    double peak_growth, peak_time;   /* of the tangent in this stretch */
    double first_growth, first_time; /* likewise in the first still one */
    double *first_state;
} SalEquilibriumTest;

void sal_equilibrium_test_start(SalEquilibriumTest *equilibrium, SalStatistics *statistics,
                                double delay, double span);

/* Call it every few steps, just after reading the statistics. If the orbit is at an equilibrium,
 * fills in the record but for its points, and returns true. */
bool sal_equilibrium_test_check(SalEquilibriumTest *equilibrium, SalStatistics *statistics,
                                SalLane *lane, SalRecord *record);
