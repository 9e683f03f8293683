/* The ways of finding guesses. Each adds what it finds to a solution set. */
#pragma once

#include "analysis/orbits/solution-set.h"
#include "analysis/plane/successor.h"

typedef struct {
    SalShootingWorkspace *workspace;
    SalSolutionSet *solution_set;
    const SalRegion *region;
    const double *start; /* the model's own */
    const double *sizes; /* the typical size of each variable, however wide the region is */
    unsigned max_order;
    bool quick;
    bool has_scanned; /* N has been searched, so starts need only find what lies beyond it */
} SalSearch;

/* The zeros of the successor function and its iterates. False if N was not found. A quick search
 * takes a successor at the loose tolerance. */
bool sal_search_zeros(const SalSearch *search, SalSuccessor *successor);

/* Fixed points of the period map, or of the map from one impulse to the next, and its iterates. */
void sal_search_fixed_points(const SalSearch *search);

/* Very unstable orbits of order 1, in an autonomous model without delay. */
void sal_search_repellers(const SalSearch *search);

/* `equilibria` may be NULL. */
void sal_search_cycles(const SalSearch *search, const SalEquilibria *equilibria);

/* Shootings of one segment each: from the model's start, from `count` points spread over the
 * region, and from the faces on which populations are 0. */
GPtrArray *sal_search_scatter(const SalSearch *search, size_t count, SalShootingKind kind,
                              SalSegmentEnd end);

/* Runs the last segment of each shooting loosely, and drops those in which it does not arrive. */
void sal_search_run_last(const SalSearch *search, GPtrArray *shootings);

static inline SalSegment *sal_search_first_segment(const GPtrArray *shootings, size_t index)
{
    return ((const SalShooting *)shootings->pdata[index])->segments[0];
}

/* Each guess in a delay model or a large one costs as much as dozens in a small one. */
static inline bool sal_search_is_costly(const SalSearch *search)
{
    return search->workspace->problem->delay > 0 || search->workspace->problem->n > 12;
}
