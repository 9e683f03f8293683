/* A sampler evaluates expressions along a solver's step, and gives each back as polynomials. */
#pragma once

#include "analysis/observables/piece.h"
#include "eval/program.h"

/* A program with a routine for each expression, for any number of samplers. Adds to `graph`. */
SalProgram *sal_sampler_compile(SalGraph *graph, size_t n_variables, const SalExpr *exprs,
                                size_t n);

typedef struct {
    const SalProgram *program;
    double *registers;
    SalInterval *boxes;
} SalSampler;

void sal_sampler_init(SalSampler *sampler, const SalProgram *program);
void sal_sampler_clear(SalSampler *sampler);
void sal_sampler_set_parameters(SalSampler *sampler, const double *parameters);

double sal_sampler_evaluate(SalSampler *sampler, const SalRoutine *routine, double t,
                            const double *state);

typedef void (*SalCurvePieceFunc)(void *data, const SalCurvePiece *piece);

/* Passes the expression to `receive` in consecutive pieces. `step->curve` points to the curves of
 * all the variables, and `t` is the time at which their argument is 0. Where the expression has no
 * value, or cannot be resolved, the piece is NaN. */
void sal_sampler_approximate(SalSampler *sampler, const SalRoutine *routine,
                             const SalCurvePiece *step, double t, SalCurvePieceFunc receive,
                             void *data);
