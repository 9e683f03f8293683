/* A lane's memory of its past, for delays. */
#pragma once

#include "solve/client.h"
#include "solve/system-private.h"

/* Which side of a jump a delayed value is taken from. */
typedef enum {
    SAL_JUST_BEFORE = -1,
    SAL_JUST_AFTER = 1,
} SalLimit;

/* One step of the past. */
typedef struct {
    double from;     /* it may have been cut short: it ends where the next begins */
    double pace;     /* 1 over the length of the whole step */
    double curves[]; /* for each kept entry: the start of its dense output, then the terms */
} SalPiece;

typedef struct {
    size_t first, last;
} SalPieceSpan;

typedef struct {
    double time;
    unsigned order; /* of the lowest derivative that jumps */
} SalKink;

typedef struct {
    const SalSystem *system;
    size_t degree;     /* of the curves */
    double *registers; /* the lane's, in which a `history` formula is run */
    const SalJob *job;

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
} SalMemory;

static inline SalPiece *sal_memory_piece(const SalMemory *memory, size_t i)
{
    return (SalPiece *)(void *)(memory->pieces + (i & (memory->capacity - 1)) * memory->piece_size);
}

/* `registers` and `job` are the lane's own, and outlast the memory. */
void sal_memory_init(SalMemory *memory, const SalSystem *system, size_t degree, double *registers,
                     const SalJob *job);
void sal_memory_clear(SalMemory *memory);

/* The registers hold the job's start. False if a delay is negative or has no value. */
bool sal_memory_start(SalMemory *memory, double tolerance);

/* Adds a step in place of any draft, and the caller fills in its curves. NULL if memory is full. */
SalPiece *sal_memory_add_piece(SalMemory *memory, double from, double length, bool is_draft);
void sal_memory_drop_draft(SalMemory *memory);

/* The value of a kept entry at a fraction of a piece. */
static inline double sal_memory_piece_at(const SalMemory *memory, const SalPiece *piece,
                                         size_t kept, double s)
{
    const double *curve = &piece->curves[kept * (memory->degree + 1)];
    return curve[0] + sal_dense_change(curve + 1, memory->degree, s);
}

/* A delayed value at time `t`, as a step from `from` to `to` sees it: where the past jumps at an
 * end of the delayed span, it is the limit from within. */
double sal_memory_read(SalMemory *memory, size_t delayed_value, double t, double from, double to);

/* The pieces that such a step reads with one of the lags. False if it reads before the start. */
bool sal_memory_find_pieces(SalMemory *memory, size_t lag, double from, double to,
                            SalPieceSpan *pieces);

/* Whether such a step reads only a constant history. */
bool sal_memory_is_constant(const SalMemory *memory, size_t delayed_value, double from, double to);

/* Notes that the derivative of this order jumps at time `t`. */
void sal_memory_add_kink(SalMemory *memory, double t, unsigned order);

/* Removes the kinks that have come by `t`, and queues those that they cause in turn.
 * Returns whether any had. */
bool sal_memory_pass_kinks(SalMemory *memory, double t);

static inline double sal_memory_next_kink(const SalMemory *memory)
{
    return memory->n_kinks > 0 ? memory->kinks[memory->n_kinks - 1].time : INFINITY;
}

/* Multiplies the past of `n` entries of the state, from `first`. */
void sal_memory_scale(SalMemory *memory, size_t first, size_t n, double factor);
