/* The solution set of a search: guesses go in, and each orbit that they lead to is kept once. */
#pragma once

#include "analysis/shooting/shooting.h"

typedef struct {
    SalShooting *shooting; /* closed, with its Jacobians and measures */
    SalOrbit *orbit;
    double merge_tolerance; /* how far apart two computations of it may be, in units */
} SalSolution;

typedef struct {
    SalShootingWorkspace *workspace;
    GArray *solutions; /* SalSolution */
    GPtrArray *doubts; /* SalShooting: nearly closed, and not pinned down */
    bool has_continuum;
    bool is_unresolved;
    bool is_full;
} SalSolutionSet;

SalSolutionSet *sal_solution_set_new(SalShootingWorkspace *workspace);
void sal_solution_set_free(SalSolutionSet *solution_set);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalSolutionSet, sal_solution_set_free)

static inline SalSolution *sal_solution_set_get(const SalSolutionSet *solution_set, size_t k)
{
    return &g_array_index(solution_set->solutions, SalSolution, k);
}

static inline bool sal_solution_set_must_stop(const SalSolutionSet *solution_set)
{
    return solution_set->is_full || sal_budget_is_spent(&solution_set->workspace->budget);
}

/* Both empty `guesses`. Far ones are closed roughly first, and most are expected to fail or to
 * coincide. A near one that fails leaves the search unresolved. */
void sal_solution_set_try_far(SalSolutionSet *solution_set, GPtrArray *guesses);
void sal_solution_set_try_near(SalSolutionSet *solution_set, GPtrArray *guesses);

/* Closes `guesses` roughly, and leaves one for each orbit that is not yet in the solution set. */
void sal_solution_set_sift(SalSolutionSet *solution_set, GPtrArray *guesses);

/* Drops families of orbits, and sorts the rest. */
void sal_solution_set_conclude(SalSolutionSet *solution_set);
