/* The ways of finding guesses. Each adds what it finds to a solution set. */
#pragma once

#include "analysis/equilibria/equilibria.h"
#include "analysis/orbits/solution-set.h"
#include "analysis/plane/successor.h"

typedef struct {
    SalSolutionSet *solution_set;
    const double *start; /* the model's own */
    unsigned max_order;
    bool quick;
    bool has_scanned; /* N has been searched, so that starts need only make up for what lies beyond
                         it */
} SalSearch;

/* A quick search samples the successor function at this tolerance, and polishes its zeros at the
 * full. */
static inline double sal_search_tolerance(const SalSearch *search)
{
    return sal_integration_tolerance(search->solution_set->workspace->problem, search->quick);
}

/* The zeros of the successor function and its iterates. False if N was not found. */
bool sal_search_zeros(const SalSearch *search, SalSuccessor *successor);

/* Fixed points of the period map, or of the map from one impulse to the next, and its iterates. */
void sal_search_fixed_points(const SalSearch *search);

/* Very unstable orbits of order 1, in an autonomous model without delay. */
void sal_search_repellers(const SalSearch *search);

/* `equilibria` may be NULL. */
void sal_search_cycles(const SalSearch *search, const SalEquilibria *equilibria);

/* Shootings of one segment each: from the model's start, from the faces of the region on which
 * variables are 0, and from `count` points spread over it. */
GPtrArray *sal_search_scatter(const SalSearch *search, size_t count, SalShootingKind kind,
                              SalSegmentEnd end);

/* Runs the last segment of each shooting roughly, and drops the shootings in which it does not
 * arrive. */
void sal_search_run_last(const SalSearch *search, GPtrArray *shootings);

/* A segment like `segment`, from where that finished. */
SalSegment *sal_search_sequel(const SalShootingProblem *problem, const SalSegment *segment);
