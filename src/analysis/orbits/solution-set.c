#include "analysis/orbits/solution-set.h"

#include "analysis/shooting/compare.h"
#include "analysis/shooting/degenerate.h"
#include "analysis/shooting/measures.h"
#include "analysis/shooting/polish.h"
#include "numerics/matrix.h"

#define MAX_ORBITS 1000

/* Roughly closed shootings that are nearer than this are taken for one. */
#define ROUGH_MERGE_TOLERANCE 2e-5

/* An orbit smaller than this, in units, may be an artefact of the point that it surrounds. */
#define SPECK 5e-3

static void clear_solution(void *data)
{
    SalSolution *entry = data;
    sal_shooting_free(entry->shooting);
    sal_orbit_free(entry->orbit);
}

SalSolutionSet *sal_solution_set_new(SalShootingWorkspace *workspace)
{
    SalSolutionSet *solution_set = g_new0(SalSolutionSet, 1);
    solution_set->workspace = workspace;
    solution_set->solutions = g_array_new(FALSE, FALSE, sizeof(SalSolution));
    solution_set->doubts = sal_shootings_new();
    g_array_set_clear_func(solution_set->solutions, clear_solution);
    return solution_set;
}

void sal_solution_set_free(SalSolutionSet *solution_set)
{
    g_array_unref(solution_set->solutions);
    g_ptr_array_unref(solution_set->doubts);
    g_free(solution_set);
}

static bool is_known(const SalSolutionSet *solution_set, const SalOrbit *orbit,
                     double merge_tolerance)
{
    for (guint k = 0; k < solution_set->solutions->len; k++) {
        const SalSolution *known = sal_solution_set_get(solution_set, k);
        if (sal_orbit_is_same(solution_set->workspace->problem, orbit, known->orbit,
                              fmax(merge_tolerance, known->merge_tolerance)))
            return true;
    }
    return false;
}

static bool is_inside(const SalShootingProblem *problem, const SalOrbit *orbit)
{
    for (size_t k = 0; k < orbit->order; k++)
        if (sal_problem_holds(problem, orbit->points + k * problem->n, 1e-9))
            return true;
    if (orbit->order > 0)
        return false;

    g_autofree double *nearest = g_new(double, problem->n);
    for (size_t i = 0; i < problem->n; i++)
        nearest[i] = CLAMP(problem->region[i].lo, orbit->extent[i].lo, orbit->extent[i].hi);
    return sal_problem_holds(problem, nearest, 1e-9);
}

static bool is_speck(const SalShooting *shooting)
{
    return shooting->kind != SAL_SHOOTING_TIMED && sal_shooting_reach(shooting) < SPECK;
}

/* The least number of points after which the orbit repeats. */
static unsigned least_order(const SalShootingProblem *problem, const SalOrbit *orbit,
                            double merge_tolerance)
{
    SalOrbit part = *orbit;
    for (part.order = 1; part.order < orbit->order; part.order++)
        if (sal_orbit_is_same(problem, orbit, &part, merge_tolerance))
            return part.order;
    return orbit->order;
}

static SalShooting *shorten(const SalShootingProblem *problem, const SalShooting *shooting,
                            unsigned order)
{
    size_t n_segments = 1;
    while (!sal_shooting_is_point(shooting, n_segments) || --order > 0)
        n_segments++;
    return sal_shooting_copy(problem, shooting, n_segments);
}

static int compare_points(const double *a, const double *b, size_t n)
{
    for (size_t i = 0; i < n; i++)
        if (fabs(a[i] - b[i]) > 1e-9 * fabs(a[i]))
            return a[i] < b[i] ? -1 : 1;
    return 0;
}

/* The least point in the region comes first, whichever of them the search met. */
static void normalise(const SalShootingProblem *problem, SalShooting *shooting)
{
    size_t first = 0;
    for (size_t k = 1; k < shooting->n_segments; k++) {
        const double *point = shooting->segments[k]->start,
                     *best = shooting->segments[first]->start;
        if (sal_shooting_is_point(shooting, k) && sal_problem_holds(problem, point, 1e-9) &&
            (!sal_problem_holds(problem, best, 1e-9) ||
             compare_points(point, best, problem->n) < 0))
            first = k;
    }
    sal_shooting_rotate(shooting, first);
}

static SalOrbit *measure(SalShootingWorkspace *workspace, SalShooting *shooting)
{
    return sal_shooting_integrate(workspace, shooting, SAL_INTEGRATE_MEASURES, false)
               ? sal_orbit_new(workspace->problem, shooting)
               : NULL;
}

static void doubt(SalSolutionSet *solution_set, SalShooting *shooting)
{
    if (!is_speck(shooting) &&
        sal_problem_holds(solution_set->workspace->problem, shooting->segments[0]->start, 0))
        g_ptr_array_add(solution_set->doubts, shooting);
    else
        sal_shooting_free(shooting);
}

/* Takes a closed shooting. Returns a shorter one to try instead, if it goes round several times. */
static SalShooting *examine(SalSolutionSet *solution_set, SalShooting *closed)
{
    SalShootingWorkspace *workspace = solution_set->workspace;
    g_autoptr(SalShooting) shooting = closed;
    const double sharp = fmax(1e-8, 100 * workspace->problem->tolerance);
    g_autoptr(SalOrbit) glimpse = sal_orbit_new(workspace->problem, shooting);
    if (shooting->kind != SAL_SHOOTING_CYCLE &&
        (is_known(solution_set, glimpse, sharp) || !is_inside(workspace->problem, glimpse)))
        return NULL;

    sal_shooting_snap(workspace, &shooting);
    g_autoptr(GArray) multipliers = sal_shooting_polish(workspace, &shooting);
    normalise(workspace->problem, shooting);
    g_autoptr(SalOrbit) orbit = multipliers != NULL ? measure(workspace, shooting) : NULL;
    if (orbit == NULL) {
        doubt(solution_set, g_steal_pointer(&shooting));
        return NULL;
    }
    sal_orbit_set_multipliers(orbit, workspace->problem, multipliers);
    if (is_speck(shooting) &&
        (sal_orbit_is_degenerate(workspace->problem, orbit) ||
         sal_shooting_gap(workspace->problem, shooting) > 1e-4 * sal_shooting_reach(shooting)))
        return NULL;

    const double error = shooting->segments[0]->mesh != NULL ? fmax(sharp, 1e-5) : sharp;
    const double merge_tolerance =
        fmax(error, fmin(error / sal_orbit_distance_from_one(orbit), 2e-3));
    if (!is_inside(workspace->problem, orbit) || is_known(solution_set, orbit, merge_tolerance))
        return NULL;
    const unsigned order = least_order(workspace->problem, orbit, merge_tolerance);
    if (order < orbit->order)
        return shorten(workspace->problem, shooting, order);

    if (sal_orbit_is_degenerate(workspace->problem, orbit) &&
        (solution_set->has_continuum || sal_orbit_is_in_family(orbit, workspace, shooting))) {
        solution_set->has_continuum = true;
        return NULL;
    }
    solution_set->is_full = solution_set->solutions->len == MAX_ORBITS;
    if (!solution_set->is_full) {
        sal_orbit_doubt_stability(orbit, workspace, shooting);
        const SalSolution entry = {g_steal_pointer(&shooting), g_steal_pointer(&orbit),
                                   merge_tolerance};
        g_array_append_val(solution_set->solutions, entry);
    }
    return NULL;
}

void sal_solution_set_try_near(SalSolutionSet *solution_set, GPtrArray *guesses)
{
    SalShootingWorkspace *workspace = solution_set->workspace;
    while (guesses->len > 0) {
        gsize count = 0;
        g_autofree SalShooting **shootings = (SalShooting **)g_ptr_array_steal(guesses, &count);
        g_autofree bool *closed = g_new(bool, count);
        sal_shootings_close(workspace, shootings, count, false, closed);
        for (size_t c = 0; c < count; c++) {
            SalShooting *shorter = NULL;
            if (sal_solution_set_must_stop(solution_set) ||
                (!closed[c] && sal_shooting_is_ghost(workspace->problem, shootings[c])))
                sal_shooting_free(shootings[c]);
            else if (closed[c])
                shorter = examine(solution_set, shootings[c]);
            else
                doubt(solution_set, shootings[c]);
            if (shorter != NULL)
                g_ptr_array_add(guesses, shorter);
        }
    }
}

static int compare_periods(const void *first, const void *second, void *problem)
{
    const double a = sal_shooting_period(problem, *(SalShooting *const *)first);
    const double b = sal_shooting_period(problem, *(SalShooting *const *)second);
    return (a > b) - (a < b);
}

static bool is_among(const SalShootingProblem *problem, const SalOrbit *orbit,
                     const GPtrArray *others, double merge_tolerance)
{
    for (guint k = 0; k < others->len; k++)
        if (sal_orbit_is_same(problem, orbit, others->pdata[k], merge_tolerance))
            return true;
    return false;
}

void sal_solution_set_sift(SalSolutionSet *solution_set, GPtrArray *guesses)
{
    SalShootingWorkspace *workspace = solution_set->workspace;
    g_autofree bool *closed = g_new(bool, guesses->len + 1);
    sal_shootings_close(workspace, (SalShooting **)guesses->pdata, guesses->len, true, closed);
    for (guint c = guesses->len; c-- > 0;)
        if (!closed[c])
            g_ptr_array_remove_index(guesses, c);
    if (guesses->len == 0)
        return;

    const SalShooting *first = guesses->pdata[0];
    const bool is_coarse = first->segments[0]->mesh != NULL;
    const double merge_tolerance =
        fmax(is_coarse ? 50 * ROUGH_MERGE_TOLERANCE : ROUGH_MERGE_TOLERANCE,
             100 * workspace->problem->tolerance);
    if (first->kind == SAL_SHOOTING_CYCLE) {
        g_ptr_array_sort_with_data(guesses, compare_periods, (void *)workspace->problem);
        sal_shootings_integrate(workspace, (SalShooting **)guesses->pdata, guesses->len,
                                SAL_INTEGRATE_MEASURES, true);
    }
    g_autoptr(GPtrArray) seen = g_ptr_array_new_with_free_func((GDestroyNotify)sal_orbit_free);
    while (seen->len < guesses->len) {
        const SalShooting *shooting = guesses->pdata[seen->len];
        g_autoptr(SalOrbit) orbit = sal_orbit_new(workspace->problem, shooting);
        if (!sal_shooting_has_arrived(shooting) || is_known(solution_set, orbit, merge_tolerance) ||
            is_among(workspace->problem, orbit, seen, merge_tolerance))
            g_ptr_array_remove_index(guesses, seen->len);
        else
            g_ptr_array_add(seen, g_steal_pointer(&orbit));
    }
}

void sal_solution_set_try_far(SalSolutionSet *solution_set, GPtrArray *guesses)
{
    sal_solution_set_sift(solution_set, guesses);
    sal_solution_set_try_near(solution_set, guesses);
}

static int compare_solutions(const void *first, const void *second)
{
    const SalOrbit *a = ((const SalSolution *)first)->orbit,
                   *b = ((const SalSolution *)second)->orbit;
    if (a->order != b->order)
        return a->order < b->order ? -1 : 1;
    if (a->order == 0 && fabs(a->period - b->period) > 1e-6 * a->period)
        return a->period < b->period ? -1 : 1;
    if (a->order == 0)
        return compare_points(&a->extent->hi, &b->extent->hi, 1);
    return compare_points(a->point, b->point, a->n_variables);
}

/* A doubtful shooting that lies on an orbit which another guess did pin down is no longer in doubt.
 */
static bool is_explained(const SalSolutionSet *solution_set, const SalShooting *shooting)
{
    g_autoptr(SalOrbit) orbit = sal_orbit_new(solution_set->workspace->problem, shooting);
    for (guint k = 0; k < solution_set->solutions->len && orbit->order == 0; k++) {
        const SalOrbit *known = sal_solution_set_get(solution_set, k)->orbit;
        if (known->order == 0 &&
            fabs(remainder(orbit->period, known->period)) < 1e-3 * orbit->period)
            return true;
    }
    return is_known(solution_set, orbit, 1e-3);
}

void sal_solution_set_conclude(SalSolutionSet *solution_set)
{
    for (guint k = 0; k < solution_set->doubts->len; k++)
        solution_set->is_unresolved = solution_set->is_unresolved ||
                                      !is_explained(solution_set, solution_set->doubts->pdata[k]);

    for (guint k = solution_set->solutions->len; k-- > 0 && solution_set->has_continuum;)
        if (sal_orbit_is_degenerate(solution_set->workspace->problem,
                                    sal_solution_set_get(solution_set, k)->orbit))
            g_array_remove_index(solution_set->solutions, k);
    solution_set->is_unresolved = solution_set->is_unresolved && !solution_set->has_continuum;
    g_array_sort(solution_set->solutions, compare_solutions);
}
