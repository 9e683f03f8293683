/* The growth rate of a solution of a linear equation, from samples at equal intervals. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define SAL_RECURRENCE_WINDOW 6

typedef struct {
    size_t n; /* entries in a sample */
    size_t n_samples;
    double *directions;                        /* the latest samples, scaled to length 1 */
    double log_lengths[SAL_RECURRENCE_WINDOW]; /* of those */
    double last_estimate;
} SalRecurrence;

void sal_recurrence_init(SalRecurrence *recurrence, size_t n);
void sal_recurrence_clear(SalRecurrence *recurrence);

/* Forgets the samples. */
void sal_recurrence_restart(SalRecurrence *recurrence);

/* Adds the sample exp(log_scale)·vector, which is not 0. */
void sal_recurrence_add(SalRecurrence *recurrence, const double *vector, double log_scale);

/* The logarithm of the growth in length from the oldest sample that is kept, for each interval. */
double sal_recurrence_mean_growth(const SalRecurrence *recurrence);

/* The logarithm of the modulus of the leading multiplier over one interval, to within about
 * `tolerance`. NaN until the samples fix it. Call it once after each sample. */
double sal_recurrence_solve(SalRecurrence *recurrence, double tolerance);
