/* A sampler evaluates expressions along a solver's step, and gives each back as polynomials. */
#pragma once

#include "analysis/observables/piece.h"
#include "eval/program.h"
#include "model/model.h"

typedef struct {
    const SalRoutine *routines; /* its own; then for each surface its tests and its form there */
    size_t n_surfaces;          /* at which it jumps, and the orbit may slide */
} SalSampledExpression;

/* A program for any number of samplers, with which it fills in `compiled` for each expression. Adds
 * to `graph`, a copy of the model's. */
SalProgram *sal_sampler_compile(const SalModel *model, SalGraph *graph, const SalExpr *exprs,
                                size_t n, SalSampledExpression *compiled);

typedef struct {
    const SalProgram *program;
    double *registers;
    SalInterval *boxes;
} SalSampler;

void sal_sampler_init(SalSampler *sampler, const SalProgram *program);
void sal_sampler_clear(SalSampler *sampler);
void sal_sampler_set_parameters(SalSampler *sampler, const double *parameters);

double sal_sampler_evaluate(SalSampler *sampler, const SalSampledExpression *expression, double t,
                            const double *state, bool is_at_rest);

typedef void (*SalCurvePieceFunc)(void *data, const SalCurvePiece *piece);

/* Passes the expression to `receive` in consecutive pieces. `step->curve` points to the curves of
 * all the variables, and `t` is the time at which their argument is 0. Where the expression has no
 * value, or cannot be resolved, the piece is NaN. */
void sal_sampler_approximate(SalSampler *sampler, const SalSampledExpression *expression,
                             const SalCurvePiece *step, double t, SalCurvePieceFunc receive,
                             void *data);
