/* The neighbours of an orbit: for each of some parameters, the two orbits at slightly higher and
 * lower values, to first order. Private to this folder. */
#pragma once

#include "analysis/observables/accumulator.h"
#include "analysis/quantities/spec.h"

typedef struct {
    SalValues *values;
    double change; /* of its parameter */
    SalAccumulator *accumulator;
    double *state; /* at the end of what the accumulator has been given */
} SalNeighbour;

typedef struct {
    const SalModel *model;
    size_t n_parameters;
    SalNeighbour *items; /* the higher and then the lower, for each parameter */
    double *shifts;      /* for each parameter, the derivative of the time at which `state` is */

    /* The last step waits here until the shifts at its end are known. */
    bool has_step;
    double from, to;
    double *nodes; /* at each of its nodes: the rates, and then the solver's whole state */
} SalNeighbours;

/* The system that they follow has a sensitivity for each of `parameters`, and nothing else. */
void sal_neighbours_init(SalNeighbours *self, const SalModel *model, const SalValues *values,
                         const SalObservables *observables, const size_t *parameters, size_t n);
void sal_neighbours_clear(SalNeighbours *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SalNeighbours, sal_neighbours_clear)

/* The derivative by parameter `p` of something that has these values on its two neighbours. */
static inline double sal_neighbours_slope(const SalNeighbours *self, size_t p, double higher,
                                          double lower)
{
    return (higher - lower) / (2 * self->items[2 * p].change);
}

void sal_neighbours_add_step(SalNeighbours *self, SalLane *lane, double from, double to);

/* Ends the last step at a time that moves by these `shifts`, and brings each `state` there. */
void sal_neighbours_end_step(SalNeighbours *self, const double *shifts);

/* After that, fires a rule at the time `t`, as it moves. */
void sal_neighbours_add_impulse(SalNeighbours *self, size_t rule, double t);
