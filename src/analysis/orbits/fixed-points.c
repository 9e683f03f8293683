/* Newton shooting from many starts. Guesses of four kinds find different orbits: the first iterates
 * of scattered starts; their iterates after a transient, which lie near attractors and the orbits
 * within those; unrelated points in a row, which reach the many orbits of a chaotic map; and a
 * constant cut into short segments, for orbits so unstable that no single run stays near them. */
#include "analysis/orbits/search.h"
#include "analysis/shooting/delayed-jumps.h"

#define STARTS 48
#define QUICK_STARTS 5
#define FEW_STARTS 10
#define MAX_STARTS 1500
#define TRANSIENT 60
#define QUICK_TRANSIENT 8

static size_t count_starts(const SalSearch *search)
{
    const SalShootingProblem *problem = search->solution_set->workspace->problem;
    if (search->quick)
        return problem->delay > 0 ? 1 : QUICK_STARTS;
    if (problem->delay > 0 || problem->n > 12 || search->has_scanned)
        return FEW_STARTS;
    return MIN(STARTS * MIN(problem->n, 4) * search->max_order, MAX_STARTS);
}

/* Moves each shooting of one segment on by so many periods or impulses. */
static void skip(const SalSearch *search, GPtrArray *shootings, unsigned count)
{
    for (guint c = 0; c < shootings->len; c++) {
        SalSegment *segment = ((SalShooting *)shootings->pdata[c])->segments[0];
        segment->to = segment->count = count;
    }
    sal_search_run_last(search, shootings);
    for (guint c = 0; c < shootings->len; c++) {
        SalSegment *segment = ((SalShooting *)shootings->pdata[c])->segments[0];
        memcpy(segment->start, segment->finish, segment->size * sizeof(double));
        segment->to = segment->count = 1;
        segment->duration = 0;
    }
}

static GPtrArray *scatter(const SalSearch *search, size_t count)
{
    if (search->solution_set->workspace->problem->is_timed)
        return sal_search_scatter(search, count, SAL_SHOOTING_TIMED, SAL_SEGMENT_TIME);
    GPtrArray *shootings =
        sal_search_scatter(search, count, SAL_SHOOTING_IMPULSIVE, SAL_SEGMENT_IMPULSE);
    skip(search, shootings, 1);
    return shootings;
}

static void append_in_turn(SalShooting *shooting, SalSegment *segment)
{
    segment->from = shooting->kind == SAL_SHOOTING_TIMED ? shooting->n_segments : 0;
    segment->to = segment->from + 1;
    sal_shooting_append(shooting, segment);
}

static SalShooting *shuffle(const SalShootingProblem *problem, const GPtrArray *threads,
                            guint first)
{
    const SalShooting *thread = threads->pdata[first];
    SalShooting *guess = sal_shooting_copy(problem, thread, 1);
    for (uint32_t hash = first; guess->n_segments < thread->n_segments;) {
        hash = (hash ^ hash >> 15) * 2654435761u + 1;
        const SalShooting *other = threads->pdata[(hash >> 8) % threads->len];
        append_in_turn(guess, sal_segment_copy(problem, other->segments[0]));
    }
    return guess;
}

static void try_constants(const SalSearch *search, size_t count, size_t n_segments)
{
    const SalShootingProblem *problem = search->solution_set->workspace->problem;
    if (n_segments * problem->n >= SAL_MAX_UNKNOWNS / 2)
        return;
    g_autoptr(GPtrArray) guesses = scatter(search, count);
    for (guint c = 0; c < guesses->len; c++) {
        SalShooting *guess = guesses->pdata[c];
        for (size_t k = 1; k < n_segments; k++) {
            SalSegment *segment = sal_segment_copy(problem, guess->segments[k - 1]);
            guess->segments[k - 1]->to = segment->from = (k - 1 / (4 * G_PI)) / n_segments;
            sal_shooting_append(guess, segment);
        }
    }
    sal_solution_set_try_far(search->solution_set, guesses);
}

/* Grows each thread by a segment for each order. */
static void try_threads(const SalSearch *search, GPtrArray *threads, bool shuffles)
{
    const SalShootingProblem *problem = search->solution_set->workspace->problem;
    g_autoptr(GPtrArray) guesses = sal_shootings_new();
    for (unsigned order = 1;
         order <= search->max_order && !sal_solution_set_must_stop(search->solution_set); order++) {
        if (order > 1)
            sal_search_run_last(search, threads);
        for (guint c = 0; c < threads->len; c++) {
            SalShooting *thread = threads->pdata[c];
            if (order > 1)
                append_in_turn(thread,
                               sal_search_sequel(problem, sal_shooting_previous(thread, 0)));
        }

        /* Orbits of a higher order may be more, and get more of the starts. */
        const guint count =
            order == 1 || !shuffles
                ? threads->len
                : (threads->len * order + search->max_order - 1) / search->max_order;
        for (guint c = 0; c < MIN(count, threads->len); c++)
            g_ptr_array_add(guesses, shuffles && order > 1 && c % 2 == 1
                                         ? shuffle(problem, threads, c)
                                         : sal_shooting_copy(problem, threads->pdata[c], order));
        sal_solution_set_try_far(search->solution_set, guesses);
    }
}

/* The past can be sampled only once the times of its jumps are known, so the transient is run
 * twice. Whatever else such a model has is out of reach, and the search says so unless this
 * explains it. */
static void try_delayed_jumps(const SalSearch *search)
{
    SalSolutionSet *solution_set = search->solution_set;
    SalShootingWorkspace *workspace = solution_set->workspace;
    g_autoptr(GPtrArray) guesses =
        sal_search_scatter(search, 1, SAL_SHOOTING_IMPULSIVE, SAL_SEGMENT_IMPULSE);
    for (guint c = guesses->len; c-- > 0;) {
        SalShooting *shooting = guesses->pdata[c];
        SalSegment *segment = shooting->segments[0];
        double times[2];
        for (size_t k = 0; k < 2; k++) {
            segment->count = TRANSIENT + k;
            segment->duration = 0;
            times[k] = sal_shooting_integrate(workspace, shooting, SAL_INTEGRATE_PLAIN, true)
                           ? segment->duration
                           : NAN;
        }
        segment->duration = times[1] - times[0];
        if (!sal_shooting_has_moving_jump(workspace->problem, shooting)) {
            g_ptr_array_remove_index(guesses, c);
            continue;
        }
        shooting->level = 1;
        sal_shooting_remesh(workspace->problem, shooting);
    }
    for (guint c = 0; c < guesses->len; c++)
        ((SalShooting *)guesses->pdata[c])->segments[0]->duration = 0;
    skip(search, guesses, TRANSIENT);
    const bool has_delayed_jumps = guesses->len > 0;
    sal_solution_set_try_near(solution_set, guesses);
    solution_set->is_unresolved =
        solution_set->is_unresolved || (has_delayed_jumps && solution_set->solutions->len == 0);
}

/* Attractors come first, so that a search that is cut short has what matters most. */
void sal_search_fixed_points(const SalSearch *search)
{
    SalShootingWorkspace *workspace = search->solution_set->workspace;
    const uint64_t step_limit = workspace->budget.step_limit;
    workspace->budget.step_limit /= search->has_scanned ? 8 : 1;
    if (workspace->problem->delay > 0 && !workspace->problem->is_timed && !search->quick)
        try_delayed_jumps(search);
    const size_t count = count_starts(search);
    g_autoptr(GPtrArray) settled = scatter(search, MIN(count / 4, STARTS));
    skip(search, settled, search->quick ? QUICK_TRANSIENT : TRANSIENT * MIN(search->max_order, 4));
    try_threads(search, settled, false);

    g_autoptr(GPtrArray) scattered = scatter(search, count);
    try_threads(search, scattered, true);
    if (workspace->problem->is_timed && workspace->problem->delay == 0 && !search->quick) {
        try_constants(search, 16, 8);
        try_constants(search, 6, 48);
    }
    if (!workspace->problem->is_timed && workspace->problem->delay == 0 && !search->quick)
        sal_search_repellers(search);
    workspace->budget.step_limit = step_limit;
}
