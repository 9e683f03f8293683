/* A sweep grid: what a picture needs of a sweep, filled in from coarse to fine. */
#pragma once

#include "analysis/quantities/reading.h"
#include "analysis/sweep/sweep.h"
#include "scene/contents.h"

/* More cells than this cannot be told apart in a picture. `saltus-cli sweep` streams any number. */
#define SAL_MAX_GRID_CELLS 1100000
#define SAL_MAX_GRID_COLUMNS 20000 /* of a bifurcation diagram */

/* The basins of further attractors are not told apart. */
#define SAL_MAX_ATTRACTORS 8

/* Extinction is recorded for so many variables. */
#define SAL_MAX_EXTINCT 32

typedef struct {
    bool is_done;
    uint8_t regime;    /* SalRegime */
    uint8_t status;    /* SalStatus */
    uint8_t attractor; /* of a basin; SAL_MAX_ATTRACTORS if it is none of those listed */
    uint32_t order;
    uint32_t extinct; /* a bit for each variable */
    uint32_t first_point, n_points;
    double period, lyapunov, transverse, n_impulses;
    double mean, yield; /* of the measured variable */
    double quantity;    /* in a grid of a quantity, whose cells have only this and the next */
    uint8_t reading;    /* SalReadingStatus */
} SalSweepGridCell;

/* One of a family, as around a centre, and so no limit cycle. */
static inline bool sal_cell_is_closed_orbit(const SalSweepGridCell *cell)
{
    return cell->regime == SAL_REGIME_PERIODIC && cell->order == 0 &&
           sal_is_neutral_cycle(cell->period, cell->transverse);
}

typedef struct {
    SalVary axes[2];         /* the second count is 1 in a bifurcation diagram */
    SalSweepGridCell *cells; /* the first axis slowest */
    size_t n_cells, n_done;
    GArray *points; /* of double: the measured variable at the section points */
    SalAttractor *attractors[SAL_MAX_ATTRACTORS];
    size_t n_attractors;
} SalSweepGrid;

/* The nearest place along an axis, or -1 beyond the outer cells. */
gssize sal_sweep_grid_locate(const SalSweepGrid *grid, size_t axis, double value);

/* The cell, or the coarser one that stands for it until it is done. NULL if there is none yet. */
const SalSweepGridCell *sal_sweep_grid_look_up(const SalSweepGrid *grid, size_t column, size_t row);

typedef struct {
    SalSweepSpec sweep;
    size_t measured; /* the variable whose means, yields and section points are kept */
    bool tells_attractors_apart;
    bool is_of_quantity;
    SalExpr formula; /* of that */
} SalSweepGridSpec;

/* Begins the spec of a part that is a sweep grid. A count that is 0 is chosen to suit a picture. */
SalSweepGridSpec *sal_specify_sweep_grid(SalSpec *spec, const SalScene *scene, const SalVary *axes,
                                         size_t n_axes);

/* The same for a grid of the scene's chosen quantity. */
void sal_specify_quantity_grid(SalSpec *spec, const SalScene *scene, const SalVary *axes,
                               size_t n_axes);

/* That part's `compute` and `free`. */
void *sal_sweep_grid_compute(SalWork *work, const void *inputs);
void sal_sweep_grid_free(void *data);

/* SalSweepGrid over the starts that the portrait shows. */
extern const SalPart sal_basins_part;

/* The cell that covers a point, or NULL. `grid` may be NULL. */
const SalSweepGridCell *sal_sweep_grid_find(const SalSweepGrid *grid, const double point[2]);
