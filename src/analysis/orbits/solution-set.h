/* The solution set of a search: guesses go in, and each orbit that they lead to is kept once. */
#pragma once

#include "analysis/equilibria/region.h"
#include "analysis/shooting/orbit.h"
#include "analysis/shooting/shooting.h"

typedef struct {
    SalShooting *shooting; /* closed, with its Jacobians and measures */
    SalOrbit *orbit;
    double merge_tolerance; /* how far apart two computations of it may be */
} SalSolution;

typedef struct {
    SalShootingWorkspace *workspace;
    const SalRegion *region; /* until the set is concluded */
    GArray *solutions;       /* SalSolution */
    GPtrArray *suspects;     /* SalOrbit: nearly closed, and not pinned down */
    GPtrArray *screened;     /* SalOrbit: closed loosely, and passed on */
    double *doubt;           /* a state near which a solution may have been missed, or NULL */
    bool has_family_of_cycles, has_family_with_points;
    bool is_full;
} SalSolutionSet;

SalSolutionSet *sal_solution_set_new(SalShootingWorkspace *workspace, const SalRegion *region);
void sal_solution_set_free(SalSolutionSet *set);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalSolutionSet, sal_solution_set_free)

static inline SalSolution *sal_solution_set_get(const SalSolutionSet *set, size_t k)
{
    return &g_array_index(set->solutions, SalSolution, k);
}

static inline bool sal_solution_set_must_stop(const SalSolutionSet *set)
{
    return set->is_full || sal_budget_is_spent(&set->workspace->budget);
}

/* Both empty `guesses`, which are all of one kind, and name them in the log by `origin`. Far ones
 * are closed loosely first, and most are expected to fail or to coincide. A near one that fails
 * leaves a doubt, unless another guess finds its orbit. */
void sal_solution_set_try_far(SalSolutionSet *set, GPtrArray *guesses, const char *origin);
void sal_solution_set_try_near(SalSolutionSet *set, GPtrArray *guesses, const char *origin);

/* Closes far guesses loosely, and leaves one for each orbit that is not yet in the set. */
void sal_solution_set_screen(SalSolutionSet *set, GPtrArray *guesses, const char *origin);

/* Leaves a doubt: in any case, or unless the shooting's orbit is found in the end. */
void sal_solution_set_doubt(SalSolutionSet *set, const double *state);
void sal_solution_set_suspect(SalSolutionSet *set, const SalShooting *shooting);

/* Settles the doubts, drops the members of families, and sorts the rest. */
void sal_solution_set_conclude(SalSolutionSet *set);
