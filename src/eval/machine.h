/* A machine evaluates a fixed list of expressions fast: at a point, at many, or over a box.
 * It holds working memory, so each thread needs its own. Delayed values read the present state. */
#pragma once

#include "eval/interval.h"
#include "model/graph.h"

typedef struct SalMachine SalMachine;

/* The graph may be freed afterwards. A state has `n_variables` entries. */
SalMachine *sal_machine_new(const SalGraph *graph, size_t n_variables, const SalExpr *outputs,
                            size_t n_outputs);
void sal_machine_free(SalMachine *machine);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalMachine, sal_machine_free)

/* Computes all that depends on parameters alone. Call it before the first run. */
void sal_machine_set_parameters(SalMachine *machine, const double *parameters);

void sal_machine_run(SalMachine *machine, double t, const double *state, double *outputs);

/* On the vector lanes. Point p is states[p*n_variables ...] and gives outputs[p*n_outputs ...]. */
void sal_machine_run_many(SalMachine *machine, double t, const double *states, size_t n_points,
                          double *outputs);

void sal_machine_run_intervals(SalMachine *machine, SalInterval t, const SalInterval *box,
                               SalInterval *outputs);
