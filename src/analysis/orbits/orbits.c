#include <glib/gi18n.h>

#include "analysis/orbits/finder.h"
#include "analysis/orbits/search.h"
#include "analysis/shooting/measures.h"

/* The work of a quick search, which is some tens of milliseconds. */
#define QUICK_BUDGET 600000

struct SalOrbitFinder {
    SalShootingWorkspace *workspace;
    SalEquilibriumFinder *equilibria;
    SalSuccessor *successors[2]; /* for full searches and for quick ones */
    double tolerances[2];        /* that they were made for */
};

SalOrbitFinder *sal_orbit_finder_new(const SalModel *model)
{
    SalOrbitFinder *finder = g_new0(SalOrbitFinder, 1);
    finder->workspace = sal_shooting_workspace_new(model);
    return finder;
}

void sal_orbit_finder_free(SalOrbitFinder *finder)
{
    if (finder == NULL)
        return;
    sal_successor_free(finder->successors[0]);
    sal_successor_free(finder->successors[1]);
    g_clear_pointer(&finder->equilibria, sal_equilibrium_finder_free);
    sal_shooting_workspace_free(finder->workspace);
    g_free(finder);
}

SalShootingWorkspace *sal_orbit_finder_get_workspace(SalOrbitFinder *finder)
{
    return finder->workspace;
}

SalEquilibriumFinder *sal_orbit_finder_get_equilibria(SalOrbitFinder *finder)
{
    if (finder->equilibria == NULL)
        finder->equilibria = sal_equilibrium_finder_new(finder->workspace->problem->model);
    return finder->equilibria;
}

static bool search_on_section(SalOrbitFinder *finder, const SalSearch *search)
{
    SalSuccessor **successor = &finder->successors[search->quick];
    double *tolerance = &finder->tolerances[search->quick];
    if (*tolerance != sal_search_tolerance(search)) {
        *tolerance = sal_search_tolerance(search);
        sal_successor_free(*successor);
        *successor = sal_successor_new(finder->workspace->problem->model, *tolerance);
    }
    return *successor != NULL && sal_search_zeros(search, *successor);
}

static void search_all(SalOrbitFinder *finder, SalSearch *search, bool with_cycles)
{
    const SalShootingWorkspace *workspace = finder->workspace;
    search->has_scanned = search_on_section(finder, search);
    if (search->has_scanned && search->quick)
        return;
    if (workspace->problem->is_timed || (workspace->problem->traits & SAL_HAS_STATE_RULES))
        sal_search_fixed_points(search);
    if (workspace->problem->is_timed || !with_cycles ||
        sal_solution_set_must_stop(search->solution_set))
        return;
    g_autoptr(SalEquilibria) equilibria =
        search->quick
            ? NULL
            : sal_equilibria_find(sal_orbit_finder_get_equilibria(finder),
                                  workspace->problem->parameters, workspace->problem->region,
                                  SAL_EFFORT_QUICK, workspace->budget.cancellable);
    sal_search_cycles(search, equilibria);
}

static SalSearchStatus status_of(const SalSolutionSet *solution_set, bool quick)
{
    const SalShootingWorkspace *workspace = solution_set->workspace;
    if (g_cancellable_is_cancelled(workspace->budget.cancellable))
        return SAL_SEARCH_CANCELLED;
    if (isnan(workspace->problem->period))
        return SAL_SEARCH_NOT_PERIODIC;
    if (quick)
        return SAL_SEARCH_QUICK;
    if (sal_solution_set_must_stop(solution_set) || workspace->is_too_large)
        return SAL_SEARCH_CUT_SHORT;
    if (workspace->n_failed > 0 && workspace->n_sound == 0)
        return SAL_SEARCH_FAILED;
    return solution_set->is_unresolved ? SAL_SEARCH_UNRESOLVED : SAL_SEARCH_DONE;
}

SalSolutionSet *sal_orbit_finder_search(SalOrbitFinder *finder, const SalOrbitSpec *spec,
                                        bool with_cycles, GCancellable *cancellable,
                                        SalOrbitSet *set)
{
    SalShootingWorkspace *workspace = finder->workspace;
    SalSolutionSet *solution_set = sal_solution_set_new(workspace);
    if (workspace->problem->n > SAL_MAX_ORBIT_VARIABLES) {
        set->status = SAL_SEARCH_CUT_SHORT;
        return solution_set;
    }
    sal_shooting_workspace_load(workspace, spec->values, spec->region, spec->tolerance, spec->log,
                                cancellable);
    if (spec->quick) {
        workspace->budget.limit = QUICK_BUDGET;
        workspace->budget.step_limit /= 10;
    }

    g_autofree double *start = g_new(double, workspace->problem->n);
    sal_values_get_start(spec->values, workspace->problem->model, start);
    const unsigned max_order = spec->quick ? 1 : CLAMP(spec->max_order, 1, SAL_MAX_ORBIT_ORDER);
    if (!isnan(workspace->problem->period))
        search_all(finder, &(SalSearch){solution_set, start, max_order, spec->quick}, with_cycles);
    sal_solution_set_conclude(solution_set);
    set->status = status_of(solution_set, spec->quick);
    set->failure = workspace->failure;
    set->has_continuum = solution_set->has_continuum;

    /* What was found is described in full, also when the work for the search has run out. */
    workspace->budget = sal_budget_full(cancellable);
    return solution_set;
}

SalOrbitSet *sal_orbit_finder_run(SalOrbitFinder *finder, const SalOrbitSpec *spec,
                                  GCancellable *cancellable)
{
    SalOrbitSet *set = g_new0(SalOrbitSet, 1);
    g_autoptr(SalSolutionSet) solution_set =
        sal_orbit_finder_search(finder, spec, true, cancellable, set);
    set->orbits = g_new0(SalOrbit *, solution_set->solutions->len + 1);
    for (guint k = 0; k < solution_set->solutions->len; k++) {
        SalSolution *entry = sal_solution_set_get(solution_set, k);
        sal_orbit_add_criterion(entry->orbit, finder->workspace, entry->shooting);
        if (spec->with_paths)
            sal_orbit_add_path(entry->orbit, finder->workspace, entry->shooting);
        set->orbits[set->n_orbits++] = g_steal_pointer(&entry->orbit);
    }
    if (g_cancellable_is_cancelled(cancellable))
        set->status = SAL_SEARCH_CANCELLED;
    return set;
}

void sal_orbit_set_free(SalOrbitSet *set)
{
    if (set == NULL)
        return;
    for (size_t k = 0; k < set->n_orbits; k++)
        sal_orbit_free(set->orbits[k]);
    g_free(set->orbits);
    g_free(set);
}

const char *sal_search_status_name(SalSearchStatus status)
{
    static const char *const names[] = {
        [SAL_SEARCH_DONE] = "done",
        [SAL_SEARCH_CANCELLED] = "cancelled",
        [SAL_SEARCH_QUICK] = "quick",
        [SAL_SEARCH_CUT_SHORT] = "cut-short",
        [SAL_SEARCH_UNRESOLVED] = "unresolved",
        [SAL_SEARCH_FAILED] = "failed",
        [SAL_SEARCH_NOT_PERIODIC] = "not-periodic",
    };
    return names[status];
}

char *sal_orbit_set_describe_status(const SalOrbitSet *set, const SalModel *model)
{
    switch (set->status) {
    case SAL_SEARCH_DONE:
        break;
    case SAL_SEARCH_CANCELLED:
        return g_strdup(_("The search was cancelled"));
    case SAL_SEARCH_QUICK:
        return g_strdup(_("Only a quick search has been made so far"));
    case SAL_SEARCH_CUT_SHORT:
        return g_strdup(_("The search reached its limit on work, so solutions may be missing"));
    case SAL_SEARCH_UNRESOLVED:
        return g_strdup(_("There are signs of a periodic solution that could not be pinned down"));
    case SAL_SEARCH_FAILED: {
        g_autofree char *cause = sal_outcome_describe(&set->failure, model);
        /* Translators: %s is a sentence that says why a run ended. */
        return g_strdup_printf(_("The search failed from every start: %s"), cause);
    }
    case SAL_SEARCH_NOT_PERIODIC:
        return g_strdup(_("The model depends on time and has no common period; a “period” "
                          "statement gives it one"));
    }
    return NULL;
}
