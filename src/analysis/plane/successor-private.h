/* What the successor function shares with the rest of this folder. */
#pragma once

#include "analysis/plane/evaluator.h"
#include "analysis/plane/section.h"
#include "analysis/plane/successor.h"

/* As sal_successor_evaluate(), with a limit on the steps of each orbit. */
void sal_successor_evaluate_within(SalSuccessor *successor, size_t section, unsigned iterate,
                                   SalSuccessorPoint *points, size_t n_points, uint64_t max_steps,
                                   GCancellable *cancellable);

/* These last until the values are set again. */
const SalSection *sal_successor_peek_section(const SalSuccessor *successor, size_t section);
const SalSlice *sal_successor_peek_slice(const SalSuccessor *successor);
const SalModel *sal_successor_peek_model(const SalSuccessor *successor);
SalPlaneEvaluator *sal_successor_peek_field(const SalSuccessor *successor);

/* A solver of the flow alone, forward or backward, in which each state rule's guard is a watch. */
SalSolver *sal_successor_get_flow(SalSuccessor *successor, bool backward);
