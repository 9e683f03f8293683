/* Sweeps: the fate of the orbit at every cell of a grid of parameters or starts. */
#pragma once

#include "model/exploration.h"
#include "solve/solver.h"

/* A hundred million cells take hours; a larger grid is taken for a slip of the finger. */
#define SAL_MAX_SWEEP_CELLS 100000000

typedef enum {
    SAL_REGIME_UNDECIDED,
    SAL_REGIME_EQUILIBRIUM,
    SAL_REGIME_PERIODIC,
    SAL_REGIME_QUASI_PERIODIC,
    SAL_REGIME_CHAOTIC,
    SAL_REGIME_UNBOUNDED,
} SalRegime;

/* The word in CSV, and the translated one for people. */
const char *sal_regime_name(SalRegime regime);
const char *sal_regime_label(SalRegime regime);

/* Numbers that are not known, or do not apply, are NaN. Arrays have an entry for each variable. */
typedef struct {
    size_t index;        /* in the grid, the first axis slowest */
    double varied[2];    /* the value on each axis */
    SalOutcome outcome;  /* its n_impulses is the total until the cell was decided */
    const double *state; /* where the run ended */

    /* The rest is left out of a final-state sweep. */
    SalRegime regime;
    unsigned order; /* of a periodic regime */
    double period;
    double lyapunov;   /* the largest exponent, so 0 on a stable cycle of an autonomous system */
    double transverse; /* the largest but for that 0; -inf where neighbouring orbits merge */
    const double *means;
    const double *yields; /* the net amount that impulses remove in unit time */
    const bool *extinct;
    const double *points; /* the attractor's section points, a state each */
    size_t n_points;
} SalCell;

typedef struct {
    const SalModel *model;
    const SalValues *values;
    SalVary axes[2]; /* ends included; each count is at least 1 */
    size_t n_axes;
    bool final;         /* only the state at `span` */
    double span;        /* NaN for the default: the model's if final, else as long as is needed */
    double tolerance;   /* 0 for the default */
    bool rough;         /* for pictures: fewer digits, and less patience with slow cells */
    size_t max_points;  /* of each cell; 0 if they are not wanted */
    unsigned n_threads; /* 0 for all cores */

    /* The cells to compute, in the order wanted: `cells[0..n_cells)`, or if that is NULL, the
     * n_cells from `first`. n_cells = 0 is the whole grid. */
    const size_t *cells;
    size_t first, n_cells;
} SalSweepSpec;

/* Called on the calling thread for each cell, in order. False stops the sweep. */
typedef bool (*SalCellFunc)(void *data, const SalCell *cell);

/* The size of the grid, or 0 if it is beyond SAL_MAX_SWEEP_CELLS. */
size_t sal_sweep_count_cells(const SalSweepSpec *spec);

double sal_vary_value(const SalVary *vary, size_t i);

/* Streams the cells in bounded memory. A cell does not depend on the others or on the number of
 * threads. False if it was stopped or cancelled. */
bool sal_sweep_run(const SalSweepSpec *spec, SalCellFunc receive, void *data,
                   GCancellable *cancellable);
