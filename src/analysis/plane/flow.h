/* The flow of a model between its impulses, forward and backward in time. */
#pragma once

#include "solve/solver.h"

/* Set `model`, which must outlive it, and `tolerance`. The rest is made when first needed. */
typedef struct {
    const SalModel *model;
    double tolerance;
    SalSystem *systems[2];
    SalSolver *solvers[2];
} SalFlow;

/* A solver of one lane, without impulses, in which the guard of each state rule is a watch. */
SalSolver *sal_flow_get_solver(SalFlow *flow, bool backward);
void sal_flow_clear(SalFlow *flow);
