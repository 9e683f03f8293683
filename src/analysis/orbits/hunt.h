/* The ways of finding guesses. Each adds what it finds to a haul. */
#pragma once

#include "analysis/orbits/haul.h"
#include "analysis/plane/equilibria.h"
#include "analysis/plane/successor.h"

typedef struct {
    SalHaul *haul;
    const double *start; /* the model's own */
    unsigned max_order;
    bool quick;
    bool has_scanned; /* N has been searched, so that starts need only make up for what lies beyond
                         it */
} SalHunt;

/* A quick search samples the successor function at this tolerance, and polishes its zeros at the
 * full. */
static inline double sal_hunt_tolerance(const SalHunt *hunt)
{
    return sal_shot_tolerance(hunt->haul->setting, hunt->quick);
}

/* The zeros of the successor function and its iterates. False if N was not found. */
bool sal_hunt_zeros(const SalHunt *hunt, SalSuccessor *successor);

/* Fixed points of the period map, or of the map from one impulse to the next, and its iterates. */
void sal_hunt_fixed_points(const SalHunt *hunt);

/* Very unstable orbits of order 1, in an autonomous model without delay. */
void sal_hunt_repellers(const SalHunt *hunt);

/* `equilibria` may be NULL. */
void sal_hunt_cycles(const SalHunt *hunt, const SalEquilibria *equilibria);

/* Chains of one leg each: from the model's start, from the faces of the region on which variables
 * are 0, and from `count` points spread over it. */
GPtrArray *sal_hunt_scatter(const SalHunt *hunt, size_t count, SalChainKind kind, SalLegEnd end);

/* Runs the last leg of each chain roughly, and drops the chains in which it does not arrive. */
void sal_hunt_run_last(const SalHunt *hunt, GPtrArray *chains);

/* A leg like `leg`, from where that finished. */
SalLeg *sal_hunt_sequel(const SalSetting *setting, const SalLeg *leg);
