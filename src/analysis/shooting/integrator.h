/* The integrator runs segments, many at once on the solver's lanes. */
#pragma once

#include "analysis/shooting/segment.h"

typedef enum {
    SAL_INTEGRATE_PLAIN,
    SAL_INTEGRATE_JACOBIAN,
    SAL_INTEGRATE_PARAMETER_DERIVATIVE, /* the Jacobian and the parameter derivative at fixed times;
                                           not with a mesh */
    SAL_INTEGRATE_MEASURES,             /* the derivatives are left as they were */
} SalIntegration;

/* The tolerance at which candidates are sought. */
#define SAL_ROUGH_TOLERANCE 1e-7

/* `workspace` owns it. */
SalIntegrator *sal_integrator_new(SalShootingWorkspace *workspace);
void sal_integrator_free(SalIntegrator *integrator);

/* For when another parameter is to move. */
void sal_integrator_forget_parameter(SalIntegrator *integrator);

static inline double sal_integration_tolerance(const SalShootingProblem *problem, bool rough)
{
    return rough ? MAX(problem->tolerance, SAL_ROUGH_TOLERANCE) : problem->tolerance;
}

/* The segments all run forward or all backward, and all or none have a mesh. */
void sal_segments_integrate(SalShootingWorkspace *workspace, SalSegment *const *segments,
                            size_t n_segments, SalIntegration integration, bool rough);

/* A segment that has arrived, as a curve. */
SalTrajectory *sal_segment_path(SalShootingWorkspace *workspace, const SalSegment *segment);
