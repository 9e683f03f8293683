/* A batch: the solver's client for one batch of segments. Private to the integrator. */
#pragma once

#include "analysis/shooting/integrator.h"

/* A compiled system, and how its state is laid out. */
typedef struct {
    SalSystem *system;
    SalSolver *solvers[2][2]; /* by whether it has many lanes, and whether it is rough */
    size_t n_integrals;
    size_t n_columns; /* of the Jacobian that one job gives */
    bool has_parameter_derivative;
} SalCompiledSystem;

/* Where the plane is among a job's parameters, after the model's own: its normal, a point on it,
 * and a constant that keeps the guard from 0 in a segment that has no plane. */
static inline size_t sal_segment_n_plane_parameters(size_t n_variables)
{
    return 2 * n_variables + 1;
}

/* With `samples_past`, a segment with a mesh must know its duration, and gets a whole finish. */
void sal_segment_batch_run(SalShootingWorkspace *workspace, const SalCompiledSystem *compiled,
                           SalSolver *solver, double tolerance, SalSegment *const *segments,
                           size_t n_segments, bool samples_past);

/* Fills `parameters` for a job that runs `segment`, and returns when the job must end at the
 * latest. */
double sal_segment_prepare_job(const SalShootingProblem *problem, const SalSegment *segment,
                               double *parameters);
