/* The definition of a reduction: what a piece of flow and an impulse each contribute, and how the
 * contributions of consecutive stretches of an orbit combine. */
#pragma once

#include "analysis/observables/piece.h"
#include "model/reductions.h"

/* The observable's expression on the two sides of an impulse. */
typedef struct {
    double t, before, after;
} SalJumpValues;

typedef enum {
    SAL_COMBINE_SUM,
    SAL_COMBINE_GREATEST,
    SAL_COMBINE_LEAST,
    SAL_COMBINE_EARLIEST,
    SAL_COMBINE_LATEST,
} SalCombination;

/* Either function may be NULL. A reduction that takes a rule sees only that rule's impulses. */
typedef struct {
    double (*of_flow)(const SalCurvePiece *piece);
    double (*of_impulse)(const SalJumpValues *jump);
    SalCombination combination;
} SalReducer;

#define SAL_DECLARE_REDUCER(NAME, word, definition, scope, arguments)                              \
    extern const SalReducer sal_reducer_##definition;
SAL_REDUCTIONS(SAL_DECLARE_REDUCER) /* NOLINT(readability-redundant-declaration) */
