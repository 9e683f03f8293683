/* The solver: runs jobs of one system on lanes, and tells a client what happens.
 *
 * Each lane has its own time, step and parameters, and takes a new job when it finishes. A job's
 * result does not depend on its lane or on the other jobs. A solver belongs to one thread. */
#pragma once

#include "eval/isa.h"
#include "solve/client.h"
#include "solve/system.h"

#define SAL_DEFAULT_TOLERANCE 1e-10

typedef struct SalSolver SalSolver;

/* `system` must outlive the solver. `tolerance` is relative; 0 gives the default. Pass
 * SAL_ISA_SCALAR for a few jobs, and sal_isa_best() for more than about six at a time. */
SalSolver *sal_solver_new(const SalSystem *system, SalIsa isa, double tolerance);
void sal_solver_free(SalSolver *solver);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalSolver, sal_solver_free)

size_t sal_solver_n_lanes(const SalSolver *solver);

/* Runs until no job is left. When cancelled, the running jobs are done with that status, no more
 * are asked for, and the result is false. A solver can be run any number of times. */
bool sal_solver_run(SalSolver *solver, const SalClient *client, void *data,
                    GCancellable *cancellable);

/* Runs one job, and leaves its last state in `state`. */
SalOutcome sal_solver_run_one(SalSolver *solver, const SalJob *job, double *state,
                              GCancellable *cancellable);
