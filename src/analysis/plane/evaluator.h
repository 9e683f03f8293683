/* Expressions compiled for evaluation at points of a slice's plane, or over its rectangles. */
#pragma once

#include "analysis/plane/slice.h"
#include "eval/machine.h"

typedef struct SalPlaneEvaluator SalPlaneEvaluator;

SalPlaneEvaluator *sal_plane_evaluator_new(const SalGraph *graph, size_t n_variables,
                                           const size_t axes[2], const SalExpr *outputs,
                                           size_t n_outputs);
void sal_plane_evaluator_free(SalPlaneEvaluator *evaluator);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalPlaneEvaluator, sal_plane_evaluator_free)

/* Takes the slice's parameters, time and held variables. Call it before the rest. */
void sal_plane_evaluator_hold(SalPlaneEvaluator *evaluator, const SalSlice *slice);

void sal_plane_evaluator_at(SalPlaneEvaluator *evaluator, SalPlanePoint point, double *outputs);
void sal_plane_evaluator_at_many(SalPlaneEvaluator *evaluator, const SalPlanePoint *points,
                                 size_t n, double *outputs);
void sal_plane_evaluator_over(SalPlaneEvaluator *evaluator, SalPlanePoint lo, SalPlanePoint hi,
                              SalInterval *outputs);

/* The value of an evaluator that has one output. */
double sal_plane_evaluator_value(SalPlaneEvaluator *evaluator, SalPlanePoint point);

/* A SalKeepFunc for an evaluator of one output: whether it has a value, and that is not 0. */
bool sal_plane_evaluator_is_true(void *evaluator, SalPlanePoint point);

/* Fills `jet` with `expr` and its derivatives by the two axes. */
void sal_jet_of(SalGraph *graph, SalExpr expr, const size_t axes[2], SalExpr jet[3]);

/* Whether the expression of such a jet is linear in the two axes. */
bool sal_jet_is_linear(SalGraph *graph, const SalExpr jet[3], const size_t axes[2]);

/* The model's rates in `graph`, a copy of its own, with delayed values taken for present ones. */
SalExpr *sal_undelayed_field(SalGraph *graph, const SalModel *model);
