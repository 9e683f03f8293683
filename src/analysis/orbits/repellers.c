/* Guesses for orbits with state impulses that are so unstable that no single run stays near them.
 *
 * A start is run in short segments, and after each, the variables that feed their own growth are
 * put back where they were. That leaves a broken orbit beside the true one, which multiple shooting
 * mends. It is far from closed, so its segments end at times and not on planes; the last takes up
 * the period. */
#include "analysis/orbits/search.h"
#include "numerics/matrix.h"

#define STARTS 24
#define STEPS_OF_SEGMENT 3
#define MAX_SEGMENTS 64

/* In e-folds: the growth in one segment from which a variable is held, and in all that calls for
 * this.
 */
#define HELD_GROWTH 0.3
#define ENOUGH_GROWTH 6

static bool is_watched(SalShootingWorkspace *workspace, const double *state, size_t variable)
{
    for (size_t r = 0; r < workspace->problem->model->n_rules; r++)
        if (sal_shooting_rule_at(workspace, r, 0, state).gradient[variable] != 0)
            return true;
    return false;
}

/* Returns the growth that was held back. A variable that leads to an impulse must be let go. */
static double append_held_sequel(SalShootingWorkspace *workspace, SalShooting *shooting)
{
    SalSegment *last = sal_shooting_previous(shooting, 0),
               *next = sal_search_sequel(workspace->problem, last);
    double most = 0;
    for (size_t i = 0; i < workspace->problem->n; i++) {
        const double growth = sal_shooting_field_at(workspace, 0, last->start)
                                  .jacobian[i * workspace->problem->n + i] *
                              last->duration;
        if (growth > HELD_GROWTH && !is_watched(workspace, last->start, i)) {
            next->start[i] = last->start[i];
            most = fmax(most, growth);
        }
    }
    last->end = SAL_SEGMENT_TIME;
    last->to = last->duration;
    sal_shooting_append(shooting, next);
    return most;
}

/* Frees the shooting unless it is a guess. */
static void complete(SalShootingWorkspace *workspace, SalShooting *shooting, GPtrArray *guesses)
{
    g_autoptr(SalShooting) owned = shooting;
    double growth = 0;
    shooting->segments[0]->end = SAL_SEGMENT_STEPS;
    shooting->segments[0]->count = STEPS_OF_SEGMENT;
    while (shooting->n_segments < MIN(MAX_SEGMENTS, SAL_MAX_UNKNOWNS / workspace->problem->n)) {
        SalSegment *segment = sal_shooting_previous(shooting, 0);
        sal_segments_integrate(workspace, &segment, 1, SAL_INTEGRATE_PLAIN, true);
        if (segment->status == SAL_SEGMENT_INTERRUPTED && growth > ENOUGH_GROWTH) {
            /* The last two are joined, to leave room for the period to shrink. */
            sal_segment_free(shooting->segments[--shooting->n_segments]);
            segment = sal_shooting_previous(shooting, 0);
            segment->end = SAL_SEGMENT_IMPULSE;
            segment->count = 1;
            g_ptr_array_add(guesses, g_steal_pointer(&owned));
            return;
        }
        if (segment->status != SAL_SEGMENT_ARRIVED)
            return;
        growth += append_held_sequel(workspace, shooting);
    }
}

void sal_search_repellers(const SalSearch *search)
{
    SalShootingWorkspace *workspace = search->solution_set->workspace;
    g_autoptr(GPtrArray) starts =
        sal_search_scatter(search, STARTS, SAL_SHOOTING_IMPULSIVE, SAL_SEGMENT_IMPULSE);
    g_autoptr(GPtrArray) guesses = sal_shootings_new();
    for (size_t k = 0; starts->len > 0; k++) {
        SalShooting *shooting = g_ptr_array_steal_index_fast(starts, 0);
        double *start = shooting->segments[0]->start;
        const size_t rule = k % workspace->problem->model->n_rules;

        /* The start is dropped onto M, and jumps from there. */
        for (int iteration = 0;
             iteration < 4 && workspace->problem->model->rules[rule].kind == SAL_RULE_WHEN;
             iteration++) {
            const double guard = sal_graph_evaluate(workspace->problem->model->graph,
                                                    workspace->problem->model->rules[rule].guard,
                                                    workspace->problem->parameters, start, 0);
            const double *gradient = sal_shooting_rule_at(workspace, rule, 0, start).gradient;
            const double share = guard / sal_dot(gradient, gradient, workspace->problem->n);
            for (size_t i = 0; i < workspace->problem->n; i++)
                start[i] -= share * gradient[i];
        }
        memcpy(start, sal_shooting_rule_at(workspace, rule, 0, start).after,
               workspace->problem->n * sizeof *start);
        complete(workspace, shooting, guesses);
    }

    sal_solution_set_sift(search->solution_set, guesses);
    for (guint c = 0; c < guesses->len; c++) {
        const SalShooting *shooting = guesses->pdata[c];
        for (size_t k = 0; k + 1 < shooting->n_segments; k++)
            shooting->segments[k]->end = SAL_SEGMENT_PLANE;
    }
    sal_solution_set_try_near(search->solution_set, guesses);
}
