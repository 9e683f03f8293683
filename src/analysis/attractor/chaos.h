/* Judges an orbit that does not close, from epochs of its section points that double in length.
 *
 * It is chaotic if the tangent grows far, and at the same rate, in two epochs running. It is
 * quasi-periodic if the tangent keeps its size, the points' moments agree from epoch to epoch, and
 * returns keep coming closer. Moments are weighted Birkhoff averages, which converge fast on a
 * torus (Das, Saiki, Sander and Yorke, "Quantitative quasiperiodicity", 2017).
 * Blind spots: chaos that is transient but outlasts the epochs, and locking of a very high order.
 */
#pragma once

#include "analysis/attractor/statistics.h"

typedef struct {
    double mean, variance; /* of its points */
    double peak, change;
} SalTrend;

typedef struct {
    SalTotals first;
    size_t length, n_points; /* planned, and so far */
    double last_growth;
    double weight, weighted_growth;
    SalTrend *sums, *previous; /* for each variable */
    double nearest;            /* of the returns to the first point */
    size_t nearest_lag;
    double block_start, block_squares; /* of the growth, for its standard error */

    double previous_growth, previous_duration; /* NaN in the first epoch */
    bool was_torus;
} SalChaosTest;

void sal_chaos_test_init(SalChaosTest *chaos, size_t n);
void sal_chaos_test_clear(SalChaosTest *chaos);

/* The statistics's present reading is the first point. */
void sal_chaos_test_start(SalChaosTest *chaos, SalStatistics *statistics);

/* Takes the next point, and leaves the findings of each whole epoch in the record. Returns true
 * once they are sure and precise, or the last epoch has ended. */
bool sal_chaos_test_add(SalChaosTest *chaos, SalStatistics *statistics, SalRecord *record);
