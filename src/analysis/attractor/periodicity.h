/* Finds a periodic regime from the orbit's points on a section.
 *
 * A lap ends when a point comes back to an earlier one, the anchor, which is moved up from time to
 * time (Brent's way to find cycles). The gap g of a lap that contracts by r leaves the orbit about
 * g/(1 - r) from its limit, and only when that is small is the lap's order believed. So an orbit
 * that creeps towards order 1 in a zigzag is not taken for order 2.
 * Blind spot: points of a cycle that are closer together than ten times the accuracy. */
#pragma once

#include "analysis/attractor/statistics.h"

typedef struct {
    SalTotals anchor;
    size_t n_points; /* since the start */
    size_t length;   /* points since the anchor */
    double nearest;  /* the least distance of those from it */

    size_t last_length; /* of the lap before, or 0 */
    double last_duration, last_growth;

    size_t n_closed; /* laps in a row */
    double closed_growth, weighted_growth;
} SalPeriodicityTest;

/* The statistics's present reading is the first point. */
void sal_periodicity_test_start(SalPeriodicityTest *periodicity, SalStatistics *statistics);

/* Takes the next point. If that decides the regime, fills in the record but for its order and its
 * points, and returns true; `anchor` and `length` are then those of the last lap. */
bool sal_periodicity_test_add(SalPeriodicityTest *periodicity, SalStatistics *statistics,
                              SalRecord *record);
