/* The problem that shooting solves: a model at some values, and what follows from them alone.
 * No run changes it. */
#pragma once

#include <math.h>

#include "model/model.h"

#define SAL_NO_PARAMETER SIZE_MAX

typedef struct {
    /* Of the model. */
    SalModel *model;
    size_t n; /* variables */
    unsigned traits;
    bool is_piecewise; /* the field or a reset has a corner or a jump */
    bool is_timed;     /* forcing or `every` rules: orbits are fixed points of the period map */
    GArray *lags;      /* SalExpr: each delay once */
    GArray *lagged;    /* size_t: the variables whose past is read */

    /* Of the values. */
    double *parameters;
    size_t moving;       /* the parameter that is followed, or SAL_NO_PARAMETER */
    double period;       /* of the forcing; 1 if there is none, and NaN if it has no period */
    double time_origin;  /* a multiple of the period from which on the schedule repeats */
    double delay;        /* the longest */
    bool *is_population; /* neither the flow nor an impulse moves it off 0 */
    double tolerance;

    SalRange *region;
    double *scales;   /* the region's widths */
    bool *is_guessed; /* nobody chose this range, so an orbit beyond it still counts */
} SalShootingProblem;

SalShootingProblem *sal_problem_new(const SalModel *model);
void sal_problem_free(SalShootingProblem *problem);

/* Derives the period and the delay from `parameters`. False if either makes no sense. */
bool sal_problem_update(SalShootingProblem *problem);

bool sal_problem_moves_a_delay(const SalShootingProblem *problem);

/* The size against which a change of variable `i` is measured near the value `x`. */
static inline double sal_problem_unit(const SalShootingProblem *problem, size_t i, double x)
{
    return MAX(problem->scales[i], fabs(x));
}

/* The largest difference of two states, in units. */
double sal_problem_distance(const SalShootingProblem *problem, const double *a, const double *b);

/* Whether a state lies within `margin` widths of the region. */
bool sal_problem_holds(const SalShootingProblem *problem, const double *state, double margin);
