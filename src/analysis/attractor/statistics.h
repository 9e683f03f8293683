/* A statistics: what is measured along a cell's orbit, for those who judge its fate. */
#pragma once

#include "analysis/sweep/sweep.h"

/* What holds for all the cells of a sweep. */
typedef struct {
    size_t n;       /* variables */
    double *scales; /* the size of each */
    bool *populations;
    double accuracy; /* how near an orbit must come to its limit, relative to its size */
    double noise;    /* what the solver's error alone may change in one lap */
    bool rough;
} SalStandard;

/* A cell, with arrays that can be written. */
typedef struct {
    SalCell cell;
    double *state, *means, *yields, *points;
    bool *extinct;
} SalRecord;

/* The totals since the start, at one moment. */
typedef struct {
    double t;
    double growth;      /* the logarithm of the tangent's length, left out where it collapsed */
    size_t n_collapses; /* how often the tangent vanished, and was renewed */
    size_t n_impulses;  /* of state rules */
    double *state, *integrals, *removed;
} SalTotals;

/* The stretches of the orbit over which the least and greatest values are kept. */
typedef enum {
    SAL_STRETCH_LAP,
    SAL_STRETCH_EPOCH,
    SAL_STRETCH_REST,
    SAL_STRETCH_SURVEY,
    SAL_N_STRETCHES,
} SalTimeWindow;

typedef struct {
    const SalStandard *standard;
    bool has_delays;
    bool projects; /* the tangent is measured across the flow, which leaves out the exponent 0 */
    SalTotals now;
    double rescaled; /* the growth that has been divided out of the tangent */
    double *tangent; /* at the last reading */
    double *rate;
    SalRange *recent; /* not yet in `extents` */
    SalRange *extents[SAL_N_STRETCHES];
} SalStatistics;

void sal_totals_init(SalTotals *totals, size_t n);
void sal_totals_clear(SalTotals *totals);
void sal_totals_copy(SalTotals *to, const SalTotals *from, size_t n);

/* The growth of the tangent between two moments: -inf if it collapsed. */
double sal_totals_growth(const SalTotals *from, const SalTotals *to);

/* Sets the record's means and yields to those between two moments. */
void sal_totals_average(const SalTotals *from, const SalTotals *to, size_t n, SalRecord *record);

void sal_statistics_init(SalStatistics *statistics, const SalStandard *standard);
void sal_statistics_clear(SalStatistics *statistics);

/* `start` holds the variables, and gets the tangent after them. */
void sal_statistics_start(SalStatistics *statistics, double *start);

/* Adds the part of a step between two fractions of its length. */
void sal_statistics_add_flow(SalStatistics *statistics, const SalDense *curves, double length,
                             double from, double to);
void sal_statistics_add_state(SalStatistics *statistics, const double *state);

/* Brings `now` to the lane's time, and keeps the lane's tangent in range. */
void sal_statistics_read(SalStatistics *statistics, SalLane *lane);

/* Brings `now` to time `t`, a fraction of the way through a step. */
void sal_statistics_read_within(SalStatistics *statistics, const SalDense *curves, double fraction,
                                double t);

const SalRange *sal_statistics_extents(SalStatistics *statistics, SalTimeWindow stretch);
void sal_statistics_begin_stretch(SalStatistics *statistics, SalTimeWindow stretch);

/* How far a variable moved in a stretch, relative to its size; and the most that any did. */
double sal_statistics_swing(SalStatistics *statistics, SalTimeWindow stretch, size_t variable);
double sal_statistics_widest_swing(SalStatistics *statistics, SalTimeWindow stretch);

/* The greatest size of a variable in a stretch, as a share of its scale. */
double sal_statistics_peak(SalStatistics *statistics, SalTimeWindow stretch, size_t variable);

/* How far the state has moved since the start of a stretch, relative to its size. A small
 * population counts in full while it grows, since it may be on its way back from 1e-100. */
double sal_statistics_distance(SalStatistics *statistics, SalTimeWindow stretch,
                               const double *from);

/* Once a perturbation would have grown by e to this power, even the least double has had its say:
 * an orbit that is still on an unstable solution lies on it exactly. */
#define SAL_TELLING_GROWTH 750
