/* A chart: the coordinates in which a chain's equations are linearised and solved.
 *
 * A positive population may be measured by its logarithm. That keeps its relative accuracy when it
 * is tiny, and removes the boundary solution from the equations, so that Newton's method is not
 * drawn to it. Vectors hold the starts of all legs in turn, and then the moving parameter. */
#pragma once

#include "analysis/orbits/chain.h"

typedef struct {
    double unit; /* in e-folds if it is logarithmic */
    bool is_log;
} SalAxis;

typedef struct {
    size_t n_variables;
    double parameter_unit; /* 0 while the parameter stands still */
    SalAxis axes[];        /* for each leg, for each variable; a past shares its variable's */
} SalChart;

/* With every positive population logarithmic. Free it with g_free(). */
SalChart *sal_chart_new(const SalSetting *setting, const SalChain *chain);

SalAxis sal_chart_axis(const SalChart *chart, const SalSetting *setting, const SalChain *chain,
                       size_t index);

/* The change in a value near `x` that counts as 1. */
static inline double sal_axis_unit(SalAxis axis, double x)
{
    return axis.is_log ? axis.unit * x : axis.unit;
}

static inline double sal_axis_difference(SalAxis axis, double to, double from)
{
    return (axis.is_log ? log(to / from) : to - from) / axis.unit;
}

static inline double sal_axis_advance(SalAxis axis, double x, double step)
{
    return axis.is_log ? x * exp(step * axis.unit) : x + step * axis.unit;
}

static inline double *sal_chain_entry(const SalChain *chain, size_t index)
{
    const size_t size = chain->legs[0]->size;
    return &chain->legs[index / size]->start[index % size];
}

/* Fills in how far each start is from the finish before it, and returns the vector's length. */
double sal_chart_miss(const SalChart *chart, const SalSetting *setting, const SalChain *chain,
                      double *miss);

/* One more equation, on the first leg's variables and the parameter. */
typedef struct {
    const double *row;   /* n + 1 entries, or NULL to hold the parameter */
    bool may_leave_zero; /* else a variable that nothing moves off 0 stays there exactly */
} SalBorder;

/* Solves the linearised equations in place for each of `n_sides` vectors of sal_chain_size() + 1
 * entries. With the miss on the right, the solution is Newton's step. The chain's legs must have
 * their derivatives. */
bool sal_chart_solve(const SalChart *chart, SalSetting *setting, const SalChain *chain,
                     SalBorder border, double *sides, size_t n_sides);

/* Where those equations are nearly singular: the direction in which they are, with 1 as its largest
 * entry. NULL on failure. */
double *sal_chart_find_null_vector(const SalChart *chart, SalSetting *setting,
                                   const SalChain *chain, SalBorder border);
