/* Partial rank correlation coefficients of a quantity, on a Latin hypercube. */
#pragma once

#include "analysis/quantities/samples.h"

#define SAL_DEFAULT_PRCC_SAMPLES 1000
#define SAL_DEFAULT_PRCC_SEED 1

/* Every sample is kept in memory, with its ranks. */
#define SAL_MAX_PRCC_SAMPLES 1000000
#define SAL_MAX_PRCC_AXES 100

typedef struct {
    const SalVary *axes; /* each is sampled uniformly; their counts are ignored */
    size_t n_axes;
    size_t n_samples;
    uint32_t seed;
    void (*progress)(void *data, double fraction); /* or NULL */
    void *data;
} SalPrccSpec;

typedef struct {
    size_t slot;
    double prcc, p_value; /* NaN if the samples with a value are too few, or all agree */
} SalPartialCorrelation;

typedef struct {
    size_t n_samples;
    SalReadingCensus census; /* samples with no value take no part */
    size_t n_axes;
    SalPartialCorrelation axes[];
} SalPrcc;

/* For the spec's one formula. NULL if cancelled; the caller frees it with g_free(). */
SalPrcc *sal_prcc_compute(const SalQuantitySpec *spec, const SalPrccSpec *design,
                          GCancellable *cancellable);
