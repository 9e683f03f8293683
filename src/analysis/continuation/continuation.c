#include "analysis/continuation/branch-set.h"
#include "analysis/orbits/finder.h"
#include "analysis/shooting/degenerate.h"
#include "analysis/shooting/delayed-jumps.h"

#define MAX_BRANCHES 100
#define FEW_CYCLES 3

/* For SalBranchSpec.widely: shares of the range, chosen to be no round numbers. */
static const double wide_shares[] = {0.0713, 0.3571, 0.6429, 0.9287};

/* A solution that is itself a fold or a branch point has no one tangent. The search is then
 * repeated at this share of the range on either side. */
#define SIDESTEP 1.37e-3

struct SalBranchFinder {
    SalOrbitFinder *orbits;
    SalShootingWorkspace *workspace;
    SalEquilibriumFinder *equilibria;
};

typedef struct {
    SalBranchFinder *branch_finder;
    const SalBranchSpec *spec;
    GCancellable *cancellable;
    SalContinuation context;
    GPtrArray *seeds; /* SalContinuationPoint, not yet corrected */
    SalOrbitSet report;
    bool is_cut_short;
} Run;

SalBranchFinder *sal_branch_finder_new(const SalModel *model)
{
    SalBranchFinder *branch_finder = g_new0(SalBranchFinder, 1);
    branch_finder->orbits = sal_orbit_finder_new(model);
    branch_finder->workspace = sal_shooting_workspace_new(model);
    branch_finder->equilibria = sal_equilibrium_finder_new(model);
    return branch_finder;
}

void sal_branch_finder_free(SalBranchFinder *branch_finder)
{
    if (branch_finder == NULL)
        return;
    sal_orbit_finder_free(branch_finder->orbits);
    sal_shooting_workspace_free(branch_finder->workspace);
    sal_equilibrium_finder_free(branch_finder->equilibria);
    g_free(branch_finder);
}

static bool seed_equilibria(Run *run, const SalValues *values, bool quick)
{
    const SalShootingProblem *problem = run->context.workspace->problem;
    run->context.equilibria = run->branch_finder->equilibria;
    g_autoptr(SalEquilibria) found =
        sal_equilibria_find(run->context.equilibria, values->slots, run->spec->region,
                            quick ? SAL_EFFORT_QUICK : SAL_EFFORT_THOROUGH, run->cancellable);
    bool is_degenerate = found->n_continuum > 0;
    for (size_t k = 0; k < found->n_real; k++) {
        const SalEquilibrium *item = &found->items[k];
        bool is_singular = false;
        for (size_t j = 0; j < item->n_eigenvalues && item->kind == SAL_KIND_NON_HYPERBOLIC; j++)
            is_singular =
                is_singular || hypot(item->eigenvalues[j].re, item->eigenvalues[j].im) < 1e-6;
        is_degenerate = is_degenerate || is_singular;
        if (!is_singular)
            g_ptr_array_add(
                run->seeds,
                sal_continuation_point_new(
                    sal_shooting_new(SAL_SHOOTING_EQUILIBRIUM,
                                     sal_segment_new(problem, NULL, SAL_SEGMENT_TIME, item->point)),
                    values->slots[run->spec->parameter]));
    }
    return is_degenerate;
}

/* The saddle cycles within a chaotic attractor are countless, and no few of them tell anything. */
static bool is_in_tangle(const SalSolutionSet *solution_set, const SalOrbit *orbit)
{
    bool is_interior = true;
    for (size_t i = 0; i < orbit->n_variables; i++)
        is_interior = is_interior && !orbit->absent[i];
    return orbit->order == 0 && orbit->n_multipliers > 1 && is_interior &&
           orbit->stability == SAL_ORBIT_UNSTABLE && solution_set->solutions->len > FEW_CYCLES;
}

static bool seed_orbits(Run *run, const SalValues *values, bool quick)
{
    const SalOrbitSpec spec = {values, run->spec->region, 1, run->spec->tolerance, .quick = quick};
    g_auto(SalOrbitSet) report = {0};
    g_autoptr(SalSolutionSet) solution_set = sal_orbit_finder_search(
        run->branch_finder->orbits, &spec, !run->spec->without_cycles, run->cancellable, &report);
    if (!quick && run->report.status == SAL_SEARCH_DONE)
        run->report = report;

    bool is_degenerate = report.has_continuum;
    for (guint k = 0; k < solution_set->solutions->len; k++) {
        SalSolution *entry = sal_solution_set_get(solution_set, k);
        if (sal_shooting_has_moving_jump(solution_set->workspace->problem, entry->shooting)) {
            run->is_cut_short = true;
            continue;
        }
        const bool is_singular = sal_orbit_distance_from_one(entry->orbit) < 1e-4;
        is_degenerate = is_degenerate || is_singular;
        if (sal_orbit_distance_from_one(entry->orbit) < 1e-6 ||
            is_in_tangle(solution_set, entry->orbit))
            continue;

        g_ptr_array_add(run->seeds,
                        sal_continuation_point_new(g_steal_pointer(&entry->shooting),
                                                   values->slots[run->spec->parameter]));
    }
    return is_degenerate;
}

static int compare_doubles(const void *first, const void *second)
{
    const double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

/* Returns whether some solution there is degenerate. */
static bool seed_at(Run *run, double value, bool quick)
{
    const SalShootingProblem *problem = run->context.workspace->problem;
    g_autoptr(SalValues) values = sal_values_copy(run->spec->values);
    values->slots[run->spec->parameter] = value;
    if (value < run->spec->range.lo || value > run->spec->range.hi)
        return false;
    if (!sal_values_check(values, problem->model, NULL))
        return true;
    g_array_append_val(run->context.stops, value);
    const bool of_equilibria = !problem->is_timed && seed_equilibria(run, values, quick);
    return seed_orbits(run, values, quick) || of_equilibria;
}

static void gather_seeds(Run *run)
{
    const SalRange range = run->spec->range;
    const double present = run->spec->values->slots[run->spec->parameter],
                 width = range.hi - range.lo;
    const double value = CLAMP(present, range.lo, range.hi);
    g_array_append_vals(run->context.stops, (double[]){range.lo, range.hi}, 2);
    if (seed_at(run, value, false)) {
        seed_at(run, value + SIDESTEP * width, false);
        seed_at(run, value - SIDESTEP * width, false);
    }
    for (size_t k = 0; k < G_N_ELEMENTS(wide_shares) && run->spec->widely; k++)
        seed_at(run, range.lo + wide_shares[k] * width, true);
    g_array_sort(run->context.stops, compare_doubles);
}

static size_t count_visits(const SalContinuation *context, const SalContinuationPoint *point,
                           bool among_bifurcations)
{
    size_t count = 0;
    for (guint k = 0; k < context->open_branches->len; k++)
        count += sal_open_branch_count_visits(context, context->open_branches->pdata[k], point,
                                              among_bifurcations);
    return count;
}

/* Takes `open_branch`, which may be NULL. */
static void complete(Run *run, SalOpenBranch *open_branch)
{
    SalContinuation *context = &run->context;
    if (open_branch == NULL)
        return;
    g_ptr_array_add(context->open_branches, open_branch);
    for (int side = 0; side < 2; side++) {
        if (open_branch->ends[0] == SAL_END_CLOSED)
            open_branch->ends[1] = SAL_END_CLOSED;
        else if (open_branch->ends[1] == SAL_END_TOO_LONG)
            open_branch->ends[1] = sal_open_branch_extend(context, open_branch);
        run->is_cut_short = run->is_cut_short || open_branch->ends[1] == SAL_END_TOO_LONG;
        sal_open_branch_reverse(open_branch);
    }
    context->workspace->budget.step_limit = SAL_SEGMENT_STEP_LIMIT;
    if (open_branch->is_duplicate || open_branch->points->len < 2) {
        g_ptr_array_remove(context->open_branches, open_branch);
        return;
    }
    if (sal_open_branch_get(open_branch, 0)->value > sal_open_branch_recent(open_branch, 0)->value)
        sal_open_branch_reverse(open_branch);
    sal_open_branch_refine_yields(context, open_branch);
}

static bool may_go_on(Run *run)
{
    run->is_cut_short = run->is_cut_short || run->context.open_branches->len >= MAX_BRANCHES ||
                        sal_budget_is_spent(&run->context.workspace->budget);
    return run->context.open_branches->len < MAX_BRANCHES &&
           !sal_budget_is_spent(&run->context.workspace->budget);
}

static void follow_seeds(Run *run, bool cycles)
{
    SalContinuation *context = &run->context;
    for (guint k = 0; k < run->seeds->len; k++) {
        SalContinuationPoint *seed = run->seeds->pdata[k];
        if (seed == NULL || (seed->shooting->kind == SAL_SHOOTING_CYCLE) != cycles ||
            !may_go_on(run))
            continue;
        g_autofree SalScaledCoordinates *coordinates = sal_continuation_point_chart(context, seed);
        if (!sal_continuation_point_correct(
                context, seed,
                (SalCorrection){coordinates, NULL, sal_continuation_finest(context)})) {
            run->report.status =
                run->report.status == SAL_SEARCH_DONE ? SAL_SEARCH_UNRESOLVED : run->report.status;
            continue;
        }
        if (count_visits(context, seed, false) > 0)
            continue;
        SalOpenBranch *open_branch = sal_open_branch_new(seed->shooting->kind);
        g_ptr_array_add(open_branch->points, g_steal_pointer(&run->seeds->pdata[k]));
        complete(run, open_branch);
    }
}

/* New branches are appended, and have their turn too. */
static void switch_branches(Run *run, bool cycles)
{
    SalContinuation *context = &run->context;
    for (guint k = 0; k < context->open_branches->len; k++) {
        const SalOpenBranch *open_branch = context->open_branches->pdata[k];
        for (guint j = 0; j < open_branch->points->len && open_branch->kind != SAL_BRANCH_CYCLE;
             j++) {
            SalContinuationPoint *point = sal_open_branch_get(open_branch, j);
            const SalBifurcationKind kind = point->bifurcation;
            const bool switches =
                cycles ? kind == SAL_BIFURCATION_HOPF
                       : kind == SAL_BIFURCATION_TRANSCRITICAL || kind == SAL_BIFURCATION_PITCHFORK;
            if (!switches || point->is_spent ||
                (!cycles && count_visits(context, point, true) > 0) ||
                !sal_problem_holds(context->workspace->problem, point->orbit->point, 1) ||
                !may_go_on(run))
                continue;
            point->is_spent = true;
            complete(run, cycles ? sal_open_branch_new_from_hopf(context, point)
                                 : sal_open_branch_new_from_branch_point(context, point));
        }
    }
}

SalBranchSet *sal_branch_finder_run(SalBranchFinder *branch_finder, const SalBranchSpec *spec,
                                    GCancellable *cancellable)
{
    SalShootingWorkspace *workspace = branch_finder->workspace;
    SalShootingProblem *problem = workspace->own_problem;
    g_autofree SalRange *region = problem->region = g_new(SalRange, problem->n);
    g_autofree double *scales = problem->scales = g_new(double, problem->n);
    g_autofree bool *is_guessed = problem->is_guessed = g_new(bool, problem->n);
    for (size_t i = 0; i < problem->n; i++) {
        const SalVariable *variable = &problem->model->variables[i];
        region[i] = spec->region != NULL ? spec->region[i] : variable->range;
        scales[i] = region[i].hi > region[i].lo ? region[i].hi - region[i].lo : 1;
        is_guessed[i] = !variable->has_range && region[i].lo == variable->range.lo &&
                        region[i].hi == variable->range.hi;
    }
    g_autoptr(GArray) stops = g_array_new(FALSE, FALSE, sizeof(double));
    g_autoptr(GPtrArray) open_branches =
        g_ptr_array_new_with_free_func((GDestroyNotify)sal_open_branch_free);
    g_autoptr(GPtrArray) seeds =
        g_ptr_array_new_with_free_func((GDestroyNotify)sal_continuation_point_free);
    Run run = {branch_finder,
               spec,
               cancellable,
               {workspace, NULL, spec->range, stops, open_branches},
               seeds};
    if (workspace->problem->n > SAL_MAX_ORBIT_VARIABLES)
        run.is_cut_short = true;
    else
        gather_seeds(&run);

    if (seeds->len > 0) {
        sal_shooting_workspace_choose_moving(workspace, spec->parameter);
        sal_shooting_workspace_load(workspace, spec->values, spec->tolerance, NULL, cancellable);
    }
    for (int cycles = 0; cycles <= !spec->without_cycles; cycles++) {
        follow_seeds(&run, cycles);
        switch_branches(&run, cycles);
    }

    SalBranchSet *branch_set = g_new(SalBranchSet, 1);
    *branch_set =
        (SalBranchSet){.n_variables = workspace->problem->n,
                       .parameter = spec->parameter,
                       .range = spec->range,
                       .status = run.is_cut_short ? SAL_SEARCH_CUT_SHORT : run.report.status,
                       .failure = run.report.failure};
    if (g_cancellable_is_cancelled(cancellable))
        branch_set->status = SAL_SEARCH_CANCELLED;
    sal_branch_set_fill(branch_set, &run.context);
    return branch_set;
}
