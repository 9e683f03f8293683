/* Limit cycles. A start is run for a while, a plane is laid across the flow where it has got to,
 * and Newton's method closes the return to that plane. Short transients leave guesses near weak and
 * saddle cycles, long ones near attractors, and backward ones near repellers. */
#include "analysis/orbits/search.h"
#include "analysis/shooting/split.h"

#define STARTS 40
#define QUICK_STARTS 4
#define DELAY_STARTS 6
#define MAX_FOCI 30
#define STEP_LIMIT_GROWTH ((uint64_t)25)

/* In steps of the solver, of which a turn takes ten to fifty. */
#define SHORT_TRANSIENT 2
#define LONG_TRANSIENT 200

/* The most turns of an attracting cycle, as after period doublings, and when it counts as closed.
 */
#define MAX_TURNS 8
#define RECURRENCE 3e-3

/* The cycles born at a Hopf point are too small for scattered starts to find. */
static void add_near_foci(const SalShootingProblem *problem, const SalEquilibria *equilibria,
                          GPtrArray *shootings)
{
    static const double offsets[] = {0.002, 0.01, -0.04, 0.12};
    g_autoptr(SalMesh) mesh = sal_mesh_new(problem, 0, NAN);
    g_autofree double *state = g_new(double, problem->n);
    for (size_t k = 0; equilibria != NULL && k < MIN(equilibria->n_real, MAX_FOCI); k++) {
        const SalEquilibrium *item = &equilibria->items[k];
        bool spirals = false;
        for (size_t j = 0; j < item->n_eigenvalues; j++)
            spirals = spirals || item->eigenvalues[j].im != 0;
        for (size_t j = 0; j < G_N_ELEMENTS(offsets) && spirals; j++) {
            for (size_t i = 0; i < problem->n; i++) {
                const double x = item->point[i];
                const double room = problem->is_population[i] ? fmin(problem->scales[i], 5 * x)
                                                              : problem->scales[i];
                state[i] = x + offsets[j] * room / (1 + 2.0 * i);
            }
            g_ptr_array_add(shootings, sal_shooting_new(SAL_SHOOTING_CYCLE,
                                                        sal_segment_new(problem, mesh,
                                                                        SAL_SEGMENT_STEPS, state)));
        }
    }
}

/* One turn of a stiff relaxation oscillation takes very many steps. If the first start needs them,
 * the search gets them, and can afford no other start. */
static void run_first_turn(const SalSearch *search, GPtrArray *shootings)
{
    SalShootingWorkspace *workspace = search->solution_set->workspace;
    uint64_t usual = 0;
    if (shootings->len > 0 && !search->quick &&
        !((SalShooting *)shootings->pdata[0])->segments[0]->backward) {
        g_autoptr(SalShooting) first =
            sal_shooting_copy(workspace->problem, shootings->pdata[0], 1);
        first->segments[0]->allowance = STEP_LIMIT_GROWTH * SAL_SEGMENT_STEP_LIMIT / 4;
        usual = sal_shooting_integrate(workspace, first, SAL_INTEGRATE_PLAIN, true)
                    ? first->segments[0]->outcome.n_steps
                    : 0;
    }
    if (usual > SAL_SEGMENT_STEP_LIMIT / 4) {
        workspace->budget.step_limit = STEP_LIMIT_GROWTH * SAL_SEGMENT_STEP_LIMIT;
        g_ptr_array_set_size(shootings, 1);
    }

    /* Most starts that do not come round soon never do. */
    for (guint c = 0; c < shootings->len; c++)
        ((SalShooting *)shootings->pdata[c])->segments[0]->allowance =
            workspace->budget.step_limit / 10 + 2 * usual;
    sal_search_run_last(search, shootings);
    for (guint c = 0; c < shootings->len; c++)
        ((SalShooting *)shootings->pdata[c])->segments[0]->allowance = 0;
}

static GPtrArray *settle(const SalSearch *search, const SalEquilibria *equilibria, size_t count,
                         unsigned n_steps, bool backward)
{
    const SalShootingProblem *problem = search->solution_set->workspace->problem;
    GPtrArray *shootings = sal_search_scatter(search, count, SAL_SHOOTING_CYCLE, SAL_SEGMENT_STEPS);
    add_near_foci(problem, equilibria, shootings);
    for (guint c = 0; c < shootings->len; c++) {
        SalSegment *segment = ((SalShooting *)shootings->pdata[c])->segments[0];
        segment->count = n_steps;
        segment->backward = backward;
    }
    sal_search_run_last(search, shootings);
    for (guint c = shootings->len; c-- > 0;) {
        SalSegment *segment = ((SalShooting *)shootings->pdata[c])->segments[0];
        memcpy(segment->start, segment->finish, segment->size * sizeof(double));
        memcpy(segment->anchor, segment->finish, problem->n * sizeof(double));
        segment->end = SAL_SEGMENT_PLANE;
        segment->is_seeking = true;
        segment->duration = 0;
        if (!sal_problem_holds(problem, segment->start, 3))
            g_ptr_array_remove_index(shootings, c);
    }
    run_first_turn(search, shootings);
    return shootings;
}

static bool recurs(const SalShootingProblem *problem, const SalShooting *shooting)
{
    const double *finish = sal_shooting_previous(shooting, 0)->finish;
    return sal_problem_distance(problem, finish, shooting->segments[0]->start) <
           RECURRENCE * sal_shooting_reach(shooting);
}

/* Only in three dimensions or more can a cycle pass near itself before it closes. */
static void add_longer(const SalSearch *search, GPtrArray *guesses)
{
    const SalShootingProblem *problem = search->solution_set->workspace->problem;
    g_autoptr(GPtrArray) threads = sal_shootings_new();
    for (guint c = 0; c < guesses->len; c++)
        if (!recurs(problem, guesses->pdata[c]))
            g_ptr_array_add(threads, sal_shooting_copy(problem, guesses->pdata[c], 1));

    for (unsigned turns = 2; turns <= MAX_TURNS; turns++) {
        for (guint c = 0; c < threads->len; c++) {
            const SalSegment *last = sal_shooting_previous(threads->pdata[c], 0);
            SalSegment *segment = sal_search_sequel(problem, last);
            segment->duration = last->duration;
            sal_shooting_append(threads->pdata[c], segment);
        }
        sal_search_run_last(search, threads);
        for (guint c = threads->len; c-- > 0;)
            if (recurs(problem, threads->pdata[c]))
                g_ptr_array_add(guesses, g_ptr_array_steal_index(threads, c));
    }
}

static void search_backward(const SalSearch *search, const SalEquilibria *equilibria, size_t count)
{
    SalShootingWorkspace *workspace = search->solution_set->workspace;
    g_autoptr(GPtrArray) guesses = settle(search, equilibria, count, LONG_TRANSIENT, true);
    g_autoptr(GPtrArray) forward = sal_shootings_new();
    sal_solution_set_sift(search->solution_set, guesses);
    for (guint c = 0; c < guesses->len; c++) {
        SalShooting *shooting = guesses->pdata[c];
        if (!sal_shooting_close(workspace, shooting))
            continue;
        g_autoptr(SalShooting) finer =
            sal_shooting_split(workspace, shooting, SAL_SPLIT_TO_REVERSE);
        g_ptr_array_add(forward,
                        sal_shooting_reverse(workspace->problem, finer != NULL ? finer : shooting));
    }
    sal_solution_set_try_near(search->solution_set, forward);
}

void sal_search_cycles(const SalSearch *search, const SalEquilibria *equilibria)
{
    const SalShootingProblem *problem = search->solution_set->workspace->problem;
    const bool has_past = problem->delay > 0;
    if (problem->n < 2 && !has_past)
        return;
    const bool is_costly = has_past || problem->n > 12;
    const size_t count = search->quick ? (is_costly ? 0 : QUICK_STARTS)
                         : is_costly   ? DELAY_STARTS
                                       : STARTS;

    g_autoptr(GPtrArray) guesses = settle(search, equilibria, count, LONG_TRANSIENT, false);
    if (!search->quick && (problem->n > 2 || has_past)) {
        g_ptr_array_extend_and_steal(guesses,
                                     settle(search, NULL, count / 4, 10 * LONG_TRANSIENT, false));
        add_longer(search, guesses);
    }
    if (!search->quick && !has_past)
        g_ptr_array_extend_and_steal(guesses,
                                     settle(search, equilibria, count, SHORT_TRANSIENT, false));
    sal_solution_set_try_far(search->solution_set, guesses);
    if (!search->quick && !has_past)
        search_backward(search, equilibria, count);
}
