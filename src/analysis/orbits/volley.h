/* A volley: the solver's client for one batch of legs. Private to the shooter. */
#pragma once

#include "analysis/orbits/shooter.h"

/* A compiled system, and how its state is laid out. */
typedef struct {
    SalSystem *system;
    SalSolver *solvers[2][2]; /* by whether it has many lanes, and whether it is rough */
    size_t n_integrals;
    size_t n_columns; /* of the Jacobian that one job gives */
    bool has_drift;
} SalGun;

/* Where the plane is among a job's parameters, after the model's own: its normal, a point on it,
 * and a constant that keeps the guard from 0 in a leg that has no plane. */
static inline size_t sal_volley_n_plane_parameters(size_t n_variables)
{
    return 2 * n_variables + 1;
}

/* With `samples_past`, a leg with a mesh must know its duration, and gets a whole finish. */
void sal_volley_fire(SalSetting *setting, const SalGun *gun, SalSolver *solver, double tolerance,
                     SalLeg *const *legs, size_t n_legs, bool samples_past);

/* Fills `parameters` for a job that runs `leg`, and returns when the job must end at the latest. */
double sal_volley_aim(const SalSetting *setting, const SalLeg *leg, double *parameters);
