#include "analysis/continuation/branch.h"

SalOpenBranch *sal_open_branch_new(SalShootingKind kind)
{
    SalOpenBranch *open_branch = g_new0(SalOpenBranch, 1);
    open_branch->kind = kind == SAL_SHOOTING_EQUILIBRIUM ? SAL_BRANCH_EQUILIBRIUM
                        : kind == SAL_SHOOTING_CYCLE     ? SAL_BRANCH_CYCLE
                                                         : SAL_BRANCH_ORBIT;
    open_branch->points =
        g_ptr_array_new_with_free_func((GDestroyNotify)sal_continuation_point_free);
    open_branch->ends[0] = open_branch->ends[1] = SAL_END_TOO_LONG;
    return open_branch;
}

void sal_open_branch_free(SalOpenBranch *open_branch)
{
    g_ptr_array_unref(open_branch->points);
    g_free(open_branch);
}

void sal_open_branch_reverse(SalOpenBranch *open_branch)
{
    const guint count = open_branch->points->len;
    g_autofree SalContinuationPoint **points =
        g_memdup2(open_branch->points->pdata, count * sizeof *points);
    for (guint k = 0; k < count; k++) {
        sal_continuation_point_reverse(points[k]);
        open_branch->points->pdata[count - 1 - k] = points[k];
    }
    const SalBranchEnd first = open_branch->ends[0];
    open_branch->ends[0] = open_branch->ends[1];
    open_branch->ends[1] = first;
}

size_t sal_open_branch_count_visits(const SalContinuation *context,
                                    const SalOpenBranch *open_branch,
                                    const SalContinuationPoint *point, bool among_bifurcations)
{
    const double merge_tolerance =
        fmax(among_bifurcations ? 2e-4 : 1e-5, 1e3 * context->workspace->problem->tolerance);
    size_t count = 0;
    for (guint k = 0; k < open_branch->points->len; k++) {
        const SalContinuationPoint *other = sal_open_branch_get(open_branch, k);
        count += other != point &&
                 (among_bifurcations ? other->bifurcation != SAL_NO_BIFURCATION
                                     : other->value == point->value) &&
                 sal_continuation_points_coincide(context, point, other, merge_tolerance);
    }
    return count;
}

bool sal_continuation_point_turns_negative(const SalContinuation *context,
                                           const SalContinuationPoint *origin,
                                           const SalContinuationPoint *point)
{
    const SalShootingProblem *problem = context->workspace->problem;
    for (size_t i = 0; i < problem->n; i++) {
        const double mean = point->orbit->observed[i], noise = 1e-9 * problem->scales[i];
        if (problem->region[i].lo >= 0 && mean < -noise &&
            fabs(origin->orbit->observed[i]) < -0.01 * mean)
            return true;
    }
    return false;
}

size_t sal_open_branch_best_yield(const SalOpenBranch *open_branch, size_t variable)
{
    size_t best = 0;
    double least = INFINITY, most = -INFINITY;
    for (guint k = 0; k < open_branch->points->len; k++) {
        const double yield =
            sal_open_branch_get(open_branch, k)
                ->orbit
                ->observed[sal_open_branch_get(open_branch, k)->orbit->n_variables + variable];
        best = yield > most ? k : best;
        most = MAX(most, yield);
        least = MIN(least, yield);
    }
    const SalOrbit *orbit = sal_open_branch_get(open_branch, best)->orbit;
    const double noise = 1e-7 *
                         fmax(fabs(orbit->extent[variable].lo), fabs(orbit->extent[variable].hi)) /
                         orbit->period;
    return most > noise && most - least > noise ? best : SAL_NO_POINT;
}
