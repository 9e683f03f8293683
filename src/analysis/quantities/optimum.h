/* The best value of a quantity within a box of parameters, under conditions. */
#pragma once

#include "analysis/quantities/samples.h"

/* Beyond this, a search that takes seconds sees too little of the box. */
#define SAL_MAX_OPTIMISED 6

typedef struct {
    bool maximises;
    SalVary axes[SAL_MAX_OPTIMISED]; /* each with lo < hi; their counts are ignored */
    size_t n_axes;
    const size_t *conditions; /* the model's, which must all hold */
    size_t n_conditions;
    void (*progress)(void *data, double fraction); /* or NULL */
    void *data;
} SalOptimumSpec;

/* The best point that was found. A better one may hide in a region too small to have been sampled.
 */
typedef struct {
    bool is_feasible; /* some point has a value and meets the conditions; else the rest is void */
    double best[SAL_MAX_OPTIMISED];
    SalReading reading;
    bool on_boundary;  /* of the box */
    bool on_condition; /* a condition fails just beside it */
    bool on_cliff;     /* the quantity jumps, or has no value, just beside it */
    size_t n_evaluations;
    SalReadingCensus census; /* of the quantity at those points */
} SalOptimum;

/* For the spec's one formula. False if cancelled. */
bool sal_optimum_find(const SalQuantitySpec *spec, const SalOptimumSpec *goal, SalOptimum *optimum,
                      GCancellable *cancellable);

/* Translated sentences on where a feasible optimum lies, or NULL if it is none of those places. */
char *sal_optimum_describe_place(const SalOptimum *optimum);
