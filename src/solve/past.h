/* A lane's memory of its past, for delays.
 *
 * It keeps the dense output of the delayed entries as far back as the longest delay, and a queue
 * of the times at which an earlier jump comes round again as a kink, ever smoother. Steps end on
 * those times (Bellen and Zennaro, "Numerical Methods for Delay Differential Equations").
 * Blind spot: jumps inside a `history` formula are left to the control of the error. */
#pragma once

#include "solve/batch.h"
#include "solve/solver.h"

/* Which side of a jump a delayed value is taken from. */
typedef enum {
    SAL_JUST_BEFORE = -1,
    SAL_JUST_AFTER = 1,
} SalLimit;

/* One step of the past. */
typedef struct {
    double from;       /* it may have been cut short: it ends where the next begins */
    double pace;       /* 1 over the length of the whole step */
    SalDense curves[]; /* for each kept entry */
} SalPiece;

typedef struct {
    double time;
    unsigned order; /* of the lowest derivative that jumps */
} SalKink;

struct SalMemory {
    double *lags;
    size_t n_lags;
    double shortest, longest; /* of those that are not zero; both 0 if all are */
    unsigned max_order;

    char *pieces; /* a ring: piece i is at i % capacity */
    size_t piece_size, capacity;
    size_t first, end;
    bool has_draft;   /* the last piece is a guess at the step being tried */
    size_t *cursors;  /* for each lag: the piece last read */
    double *constant; /* for each kept entry: its value before the start, if that is constant */
    double *factors;  /* for each kept entry: what a history is multiplied by */

    SalKink *kinks; /* those to come, the next one last */
    size_t n_kinks, kinks_capacity;
};

static inline SalPiece *sal_memory_piece(const SalMemory *memory, size_t i)
{
    return (SalPiece *)(void *)(memory->pieces + (i & (memory->capacity - 1)) * memory->piece_size);
}

void sal_memory_init(SalMemory *memory, const SalSystem *system);
void sal_memory_clear(SalMemory *memory);

/* The lane's registers hold its start. False if a delay is negative or has no value. */
bool sal_memory_start(SalLane *lane);

/* Adds the present step, from `from`, in place of any draft. False if the memory is full. */
bool sal_memory_record(SalLane *lane, double from, double length, bool is_draft);
void sal_memory_drop_draft(SalMemory *memory);

/* The greatest change from the draft to `curves`, relative to their size. */
double sal_memory_draft_error(const SalLane *lane, const SalDense *curves);

/* The value of a delayed value at time `t`, as seen from within the span from `from` to `to`. */
double sal_memory_read(SalLane *lane, size_t delayed_value, double t, double from, double to);

/* Fills in the batch's delayed values for all the stages of the lane's next step. */
void sal_memory_read_stages(SalLane *lane, double from, double length);

/* Notes that the derivative of this order jumps at time `t`. */
void sal_memory_add_kink(SalMemory *memory, double t, unsigned order);

/* Removes the kinks that have come by `t`, and queues their echoes. Returns whether any had. */
bool sal_memory_pass_kinks(SalMemory *memory, double t);

static inline double sal_memory_next_kink(const SalMemory *memory)
{
    return memory->n_kinks > 0 ? memory->kinks[memory->n_kinks - 1].time : INFINITY;
}

/* Multiplies the past of `n` entries of the state, from `first`. */
void sal_memory_scale(SalLane *lane, size_t first, size_t n, double factor);
