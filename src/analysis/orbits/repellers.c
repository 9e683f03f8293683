/* Guesses for orbits with state impulses that are so unstable that no single run stays near them.
 *
 * A start is run in short segments, and after each, the variables that feed their own growth are
 * put back where they were. That leaves a pseudo-orbit beside the true one, which multiple shooting
 * closes. It is far from closed, so its segments end at times and not on planes; the last takes up
 * the period.
 *
 * Blind spot: growth that comes from several variables together is not held back. */
#include "analysis/orbits/search.h"
#include "numerics/matrix.h"

#define STARTS 24
#define STEPS_OF_SEGMENT 3
#define MAX_SEGMENTS 64

/* Steps of Newton's method that bring a start onto a curved impulse set. */
#define PROJECTIONS 4

/* In e-folds: the growth in one segment from which a variable is held, and the growth in a period
 * below which plain shooting would have found the orbit. */
#define HELD_GROWTH 0.3
#define ENOUGH_GROWTH 6

static bool is_in_guard(SalShootingWorkspace *workspace, const double *state, size_t variable)
{
    for (size_t r = 0; r < workspace->problem->model->n_rules; r++)
        if (sal_shooting_rule_at(workspace, r, 0, state).gradient[variable] != 0)
            return true;
    return false;
}

/* Returns the growth that was held back. A variable that leads to an impulse must be let go. */
static double extend_and_hold(SalShootingWorkspace *workspace, SalShooting *shooting)
{
    SalSegment *last = sal_shooting_previous(shooting, 0);
    SalSegment *next = sal_shooting_extend(workspace->problem, shooting);
    double most = 0;
    for (size_t i = 0; i < workspace->problem->n; i++) {
        const double growth = sal_shooting_field_at(workspace, 0, last->start)
                                  .jacobian[i * workspace->problem->n + i] *
                              last->duration;
        if (growth > HELD_GROWTH && !is_in_guard(workspace, last->start, i)) {
            next->start[i] = last->start[i];
            most = fmax(most, growth);
        }
    }
    last->end = SAL_SEGMENT_TIME;
    last->to = last->duration;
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
        growth += extend_and_hold(workspace, shooting);
    }
}

/* Moves a state onto a rule's impulse set along the scaled gradient, and makes it jump. */
static void jump_from_near(const SalSearch *search, size_t rule, double *state)
{
    const SalShootingProblem *problem = search->workspace->problem;
    const SalModel *model = problem->model;
    g_autofree double *direction = g_new(double, problem->n);
    for (int k = 0; k < PROJECTIONS && model->rules[rule].kind == SAL_RULE_WHEN; k++) {
        const double guard = sal_graph_evaluate(model->graph, model->rules[rule].guard,
                                                problem->parameters, state, 0);
        const double *gradient = sal_shooting_rule_at(search->workspace, rule, 0, state).gradient;
        for (size_t i = 0; i < problem->n; i++)
            direction[i] = gradient[i] * search->sizes[i] * search->sizes[i];
        const double share = guard / sal_dot(gradient, direction, problem->n);
        for (size_t i = 0; i < problem->n; i++)
            state[i] -= share * direction[i];
    }
    memcpy(state, sal_shooting_rule_at(search->workspace, rule, 0, state).after,
           problem->n * sizeof *state);
}

void sal_search_repellers(const SalSearch *search)
{
    SalShootingWorkspace *workspace = search->workspace;
    g_autoptr(GPtrArray) starts =
        sal_search_scatter(search, STARTS, SAL_SHOOTING_IMPULSIVE, SAL_SEGMENT_IMPULSE);
    g_autoptr(GPtrArray) guesses = sal_shootings_new();
    for (size_t k = 0; starts->len > 0; k++) {
        SalShooting *shooting = g_ptr_array_steal_index_fast(starts, 0);
        jump_from_near(search, k % workspace->problem->model->n_rules,
                       shooting->segments[0]->start);
        complete(workspace, shooting, guesses);
    }

    sal_solution_set_screen(search->solution_set, guesses,
                            "pseudo-orbits with their growth held back");
    for (guint c = 0; c < guesses->len; c++) {
        const SalShooting *shooting = guesses->pdata[c];
        for (size_t k = 0; k + 1 < shooting->n_segments; k++)
            shooting->segments[k]->end = SAL_SEGMENT_PLANE;
    }
    sal_solution_set_try_near(search->solution_set, guesses, "those orbits");
}
