/* A reading: the value of a quantity at one set of values, or the reason why there is none. */
#pragma once

#include "model/quantities.h"
#include "solve/status.h"

typedef enum {
    SAL_READING_KNOWN,
    SAL_READING_ESTIMATED, /* over a finite stretch of an attractor that never repeats */

    /* The value is NaN. */
    SAL_READING_AT_REST,   /* an equilibrium has no period */
    SAL_READING_APERIODIC, /* nor has a chaotic or quasi-periodic attractor */
    SAL_READING_UNBOUNDED,
    SAL_READING_UNDECIDED,
    SAL_READING_NEVER_FIRES,
    SAL_READING_NOT_ABSENT,   /* invaders that start at 0 do not stay there */
    SAL_READING_WRONG_PERIOD, /* the `period` statement is not true */
    SAL_READING_RUN_FAILED,
    SAL_READING_UNDEFINED, /* an expression has no value */
    SAL_N_READING_STATUSES,
} SalReadingStatus;

#define SAL_NO_MEASUREMENT UINT32_MAX

typedef struct {
    double value;
    SalReadingStatus status;
    SalStatus failure; /* with SAL_READING_RUN_FAILED */
    uint32_t cause;    /* the measurement that the status is about, or SAL_NO_MEASUREMENT */
} SalReading;

static inline SalReading sal_reading_missing(SalReadingStatus status)
{
    return (SalReading){.value = NAN, .status = status, .cause = SAL_NO_MEASUREMENT};
}

/* `status` holds unless the value is NaN. */
static inline SalReading sal_reading(double value, SalReadingStatus status)
{
    return (SalReading){.value = value,
                        .status = isnan(value) ? SAL_READING_UNDEFINED : status,
                        .cause = SAL_NO_MEASUREMENT};
}

SalReading sal_reading_of_failure(SalStatus failure);

/* A translated clause that says why it is missing or only an estimate, or NULL if it is known. The
 * caller frees it. */
char *sal_reading_explain(const SalReading *reading, const SalModel *model);

/* How many readings of one quantity had each status, with the first of each. All zero at first. */
typedef struct {
    size_t counts[SAL_N_READING_STATUSES];
    SalReading examples[SAL_N_READING_STATUSES];
    size_t n_missing;
} SalReadingCensus;

void sal_reading_census_add(SalReadingCensus *census, const SalReading *reading);
