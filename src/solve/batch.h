/* A batch: the numbers of all lanes, side by side in rows, and the kernel that steps them together.
 *
 * The kernel tries one step on every lane, and finishes those to which nothing happens. The rest
 * it hands to the solver, which serves them one at a time. */
#pragma once

#include "solve/dense.h"
#include "solve/dop853.h"
#include "solve/system-private.h"

/* Below this a shrinking entry is taken as 0, before underflow eats its digits. */
#define SAL_UNDERFLOW 1e-305

/* A step that is shorter than this many times |t| is lost in the rounding of t. */
#define SAL_TIME_RESOLUTION 1e-15

/* Runs over the bits of a set of lanes, or of packs. */
/* NOLINTBEGIN(bugprone-macro-parentheses): `i` is a name that it declares */
#define SAL_EACH_MEMBER(set, i)                                                                    \
    for (uint64_t rest = (set), i; rest != 0 && (i = __builtin_ctzll(rest), true); rest &= rest - 1)
/* NOLINTEND(bugprone-macro-parentheses) */

/* The rows of SalBatch.control. A flag is 0 or 1. */
typedef enum {
    /* Kept from one step to the next, and set by the solver. */
    SAL_ROW_TIME,
    SAL_ROW_STOP,          /* no step passes this time */
    SAL_ROW_AIM,           /* just past the time at which the next impulse is expected */
    SAL_ROW_WANTED,        /* the length of the next step; 0 for a lane that is not to move */
    SAL_ROW_LONGEST,       /* a bound on the length of steps */
    SAL_ROW_STEPS,         /* tried so far */
    SAL_ROW_CHECKUP,       /* the solver wants to see the lane after so many steps */
    SAL_ROW_MANUAL,        /* flag: the solver wants to see every step */
    SAL_ROW_FRESH,         /* flag: no step was accepted since the last impulse */
    SAL_ROW_AFTER_IMPULSE, /* the length that suited the first step after an impulse, or 0 */
    SAL_ROW_REJECTED,      /* flag: the last attempt failed */

    /* Of the attempt just made. */
    SAL_ROW_LENGTH,
    SAL_ROW_AT_STOP,     /* flag: it reaches the stop */
    SAL_ROW_ERROR,       /* as a share of the tolerance; NaN if the field had no value */
    SAL_ROW_FAILS_BADLY, /* flag: a shorter step may not be all that it needs */
    SAL_ROW_FRACTION,    /* of the step, up to the first crossing of a guard */
    SAL_ROW_TRIGGER,     /* that guard, or one of the two values below */
    SAL_N_ROWS,
} SalRow;

#define SAL_NO_TRIGGER (-1)
#define SAL_UNSURE_TRIGGER (-2) /* the kernel leaves the search to the solver */

typedef struct {
    const SalSystem *system;
    size_t n_lanes;
    double tolerance;
    double tangent_slack; /* how many times the tolerance the tangents are held to */
    bool wants_dense;
    uint64_t sliding; /* the set of lanes that slide */

    double *control;
    double *registers; /* of the system's program */
    double *state;     /* for each entry: at the start of the step */
    double *end;       /* for each entry: at the end of the step, or at its first crossing */
    double *stages;    /* DOP853_STAGES for each entry: the first rate, then differences from it */
    double *dense;     /* SAL_DENSE_TERMS for each entry */
    double *delayed_values; /* DOP853_STAGES for each delayed value */
    double *sides;          /* for each guard: the sign that it has, or 0 to overlook it */
    double *offsets;        /* for each guard: the value that counts as its zero */
    double *floors;         /* for each entry: the floor of its error weight; see floors.c */
    double *floor_rates;    /* for each entry: what each unit of the step's length adds to that */
} SalBatch;

typedef struct SalMemory SalMemory;

typedef struct {
    size_t n_lanes;

    /* Chooses the length of each lane's step. */
    void (*plan)(SalBatch *batch);

    /* Tries the steps, whose delayed values must be filled in. Returns the set of lanes left to the
     * solver: for those, the time and the state are still those of the start. */
    uint64_t (*attempt)(SalBatch *batch);

    /* Fills in one lane's cell of a delayed value's rows, for all the stages of the step whose
     * delayed span begins at `from` and lies in pieces `first` to `last`. */
    void (*read_stages)(const SalMemory *memory, size_t kept, size_t first, size_t last,
                        double from, double length, double *cells);
} SalKernel;

extern const SalKernel sal_kernel_scalar, sal_kernel_portable, sal_kernel_avx2, sal_kernel_avx512;

/* Sets SAL_ROW_FRACTION and SAL_ROW_TRIGGER from the affine guards, and moves `end` back to suit.
 * The registers must hold the start of the step. */
void sal_screen_guards_scalar(SalBatch *batch);
void sal_screen_guards_portable(SalBatch *batch);
void sal_screen_guards_avx2(SalBatch *batch);
void sal_screen_guards_avx512(SalBatch *batch);
