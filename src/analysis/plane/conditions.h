/* A model's conditions: their truth with both sides, and where among other values they hold.
 * These functions share nothing. */
#pragma once

#include "analysis/plane/curves.h"
#include "model/exploration.h"

typedef struct {
    SalOp op; /* sal_op_name() spells it */
    double left, right;
    bool holds;
} SalSides;

typedef struct {
    bool holds;
    bool undefined;        /* a side has no value; a comparison with it is false */
    SalSides *comparisons; /* one for each of the condition's own */
    size_t n_comparisons;
} SalTruth;

SalTruth sal_condition_evaluate(const SalModel *model, const SalValues *values, size_t condition);
void sal_truth_clear(SalTruth *truth);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SalTruth, sal_truth_clear)

/* The stretches of `range` in which it holds as one slot varies, as SalRange in increasing order.
 * A stretch shorter than 1/128 of the range is found if a comparison changes at each of its ends.
 */
GArray *sal_condition_scan(const SalModel *model, const SalValues *values, size_t condition,
                           size_t slot, SalRange range, GCancellable *cancellable);

/* Appends the border between true and false in the plane of two slots, from a grid of 48 by 48
 * cells. Each branch has the true side on its left. The axes' counts are ignored. */
void sal_condition_trace(const SalModel *model, const SalValues *values, size_t condition,
                         const SalVary axes[2], SalCurves *curves, GCancellable *cancellable);
