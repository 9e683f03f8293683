/* The model compiled for each kind of run that shooting makes, with its solvers. Each is made when
 * it is first needed. */
#pragma once

#include "analysis/shooting/problem.h"
#include "solve/solver.h"

/* Guesses are tried at this tolerance first, since most of them fail or coincide. */
#define SAL_LOOSE_TOLERANCE 1e-7

/* The tangents in one job of a delay model. They share the work of the solution itself. */
#define SAL_PAST_COLUMNS 8

static inline double sal_loosen(double tolerance, bool loosely)
{
    return loosely ? MAX(tolerance, SAL_LOOSE_TOLERANCE) : tolerance;
}

typedef enum {
    SAL_SYSTEM_PLAIN,
    SAL_SYSTEM_JACOBIAN,
    SAL_SYSTEM_PARAMETER_DERIVATIVE,
    SAL_SYSTEM_DIVERGENCE, /* of a planar field, as an integral */
    SAL_SYSTEM_PAST_JACOBIAN,
    SAL_SYSTEM_BACKWARD_PLAIN,
    SAL_SYSTEM_BACKWARD_JACOBIAN,
    SAL_SYSTEM_PATH,
    SAL_N_SYSTEM_KINDS,
} SalSystemKind;

/* In an autonomous model, watch 0 is a plane. It takes 2n + 1 parameters after the model's own: its
 * normal, a point on it, and a constant that keeps the guard from 0 in a run that has no plane. */
typedef struct {
    SalSystem *system;
    size_t n_columns; /* of the Jacobian that one job gives */
    bool has_parameter_derivative, has_divergence;

    SalSolver *solvers[2][2]; /* by whether it has many lanes, and whether it is loose */
    double tolerance;         /* that they were made for */
} SalCompiledSystem;

/* All zero at first. */
typedef struct {
    SalCompiledSystem compiled[SAL_N_SYSTEM_KINDS];
} SalSystems;

void sal_systems_clear(SalSystems *systems);
void sal_systems_forget(SalSystems *systems, SalSystemKind kind);

SalCompiledSystem *sal_systems_get(SalSystems *systems, const SalShootingProblem *problem,
                                   SalSystemKind kind);
SalSolver *sal_compiled_system_get_solver(SalCompiledSystem *compiled, size_t n_jobs, bool loosely);
