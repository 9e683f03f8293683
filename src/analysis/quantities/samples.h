/* Formulas at many sets of values, on the lanes of all cores. */
#pragma once

#include "analysis/quantities/measurer.h"

typedef struct {
    size_t first, count;

    /* Changes `slots`, which hold the spec's values, to those of a sample. Called on any thread. */
    void (*place)(const void *design, size_t index, double *slots);
    const void *design;
} SalSamples;

/* Called on the calling thread for each sample, in order. False stops the work. */
typedef bool (*SalSampleFunc)(void *data, size_t index, const double *slots,
                              const SalReading *readings);

/* Streams the samples in bounded memory. A result depends neither on the other samples nor on the
 * number of threads. False if it was stopped or cancelled. */
bool sal_samples_measure(const SalQuantitySpec *spec, const SalSamples *samples,
                         SalSampleFunc receive, void *data, GCancellable *cancellable);

/* The same into one array, with a row for each sample. NULL if cancelled; the caller frees it. */
SalReading *sal_samples_collect(const SalQuantitySpec *spec, const SalSamples *samples,
                                GCancellable *cancellable);

/* The cells of a grid, ends included, with the first axis slowest. With no axis there is one. */
typedef struct {
    const SalVary *axes;
    size_t n_axes;
} SalGridDesign;

SalSamples sal_samples_of_grid(const SalGridDesign *grid);

/* Listed points of a box. Each has a coordinate from 0 to 1 for each axis. */
typedef struct {
    const SalVary *axes; /* their counts are ignored */
    size_t n_axes;
    const double *points;
    size_t n_points;
} SalPointDesign;

SalSamples sal_samples_of_points(const SalPointDesign *design);

/* Sets the slots of `axes` to one such point. */
void sal_place_point(const SalVary *axes, size_t n_axes, const double *point, double *slots);
