/* Limit cycles. A start is run for a while, a plane is laid across the flow where it has got to,
 * and Newton's method closes the return to that plane (Parker and Chua, Practical Numerical
 * Algorithms for Chaotic Systems, chapter 5). Short transients leave guesses near weak and saddle
 * cycles, long ones near attractors, and backward ones near repellers.
 *
 * Blind spots: a saddle cycle that amplifies errors by more than about 1e4 is seldom met, unless it
 * attracts within a face. A delay model cannot be run backward. */
#include "analysis/orbits/search.h"
#include "analysis/shooting/newton.h"
#include "analysis/shooting/split.h"

#define STARTS 40
#define QUICK_STARTS 4
#define COSTLY_STARTS 6
#define MAX_FOCI 30

/* In steps of the solver, of which a turn takes ten to fifty. A quarter of the starts also get the
 * longest, where there is room for slow or chaotic transients. */
#define SHORT_TRANSIENT 2
#define LONG_TRANSIENT 200
#define LONGEST_TRANSIENT 2000

/* A population that a transient leaves below this share of its peak may be dying out. */
#define DYING 1e-8

/* A first turn gets this share of the step limit, beyond twice what the model's start took. If that
 * took more than a quarter of the limit, the limit grows by the factor. */
#define FIRST_TURN_SHARE 10
#define STEP_LIMIT_GROWTH ((uint64_t)25)

/* The most turns of an attracting cycle, as after period doublings. It has come round when its gap
 * is this share of its amplitude. */
#define MAX_TURNS 8
#define RECURRENCE 3e-3

/* A chaotic run that returns this close is shadowing a saddle cycle (Auerbach et al., Phys. Rev.
 * Lett. 58, 1987). Cycles of more turns are too many to be worth seeking. */
#define CLOSE_RETURN 0.15
#define MAX_CLOSE_TURNS 4

static bool is_focus(const SalEquilibrium *equilibrium)
{
    for (size_t j = 0; j < equilibrium->n_eigenvalues; j++)
        if (equilibrium->eigenvalues[j].im != 0)
            return true;
    return false;
}

/* The cycles born at a Hopf point are too small for scattered starts to find. */
static void add_near_foci(const SalSearch *search, const SalEquilibria *equilibria,
                          GPtrArray *shootings)
{
    static const double offsets[] = {0.01, 0.05, -0.2, 0.6};
    const SalShootingProblem *problem = search->workspace->problem;
    g_autoptr(SalMesh) mesh = sal_mesh_new(problem, 0, NAN);
    g_autofree double *state = g_new(double, problem->n);
    for (size_t k = 0; equilibria != NULL && k < MIN(equilibria->n_real, MAX_FOCI); k++) {
        const SalEquilibrium *item = &equilibria->items[k];
        for (size_t j = 0; j < G_N_ELEMENTS(offsets) && is_focus(item); j++) {
            for (size_t i = 0; i < problem->n; i++) {
                const bool is_relative =
                    problem->is_population[i] && sal_region_is_nonnegative(search->region, i);
                const double x = item->point[i], size = is_relative ? x : search->sizes[i];
                state[i] = x + offsets[j] * size / (1 + 2.0 * i);
            }
            SalSegment *segment = sal_segment_new(problem, mesh, SAL_SEGMENT_STEPS, state);
            g_ptr_array_add(shootings, sal_shooting_new(SAL_SHOOTING_CYCLE, segment));
        }
    }
}

/* A run never comes back to where a dying population was, so the face gets a guess of its own. */
static void add_survivors(const SalShootingProblem *problem, GPtrArray *shootings)
{
    for (guint c = 0, count = shootings->len; c < count; c++) {
        const SalSegment *run = sal_search_first_segment(shootings, c);
        SalShooting *copy = NULL;
        for (size_t e = 0; e < run->size; e++) {
            const size_t i = sal_mesh_variable(run->mesh, problem, e);
            if (!problem->is_population[i] || run->finish[i] == 0 ||
                !(fabs(run->finish[i]) < DYING * sal_weight_of_extent(run->extent[i]).floor))
                continue;
            if (copy == NULL)
                g_ptr_array_add(shootings,
                                copy = sal_shooting_copy(problem, shootings->pdata[c], 1));
            copy->segments[0]->finish[e] = copy->segments[0]->rate[i] = 0;
        }
    }
}

/* One turn of a stiff relaxation oscillation takes very many steps. If the first start needs them,
 * the search gets them, and can afford no other start. */
static void run_first_turn(const SalSearch *search, GPtrArray *shootings)
{
    SalShootingWorkspace *workspace = search->workspace;
    uint64_t usual = 0;
    if (shootings->len > 0 && !search->quick && !sal_search_first_segment(shootings, 0)->backward) {
        g_autoptr(SalShooting) first =
            sal_shooting_copy(workspace->problem, shootings->pdata[0], 1);
        first->segments[0]->step_limit = STEP_LIMIT_GROWTH * SAL_SEGMENT_STEP_LIMIT / 4;
        if (sal_shooting_integrate(workspace, first, SAL_INTEGRATE_PLAIN, true))
            usual = first->segments[0]->outcome.n_steps;
    }
    if (usual > SAL_SEGMENT_STEP_LIMIT / 4) {
        workspace->budget.step_limit = STEP_LIMIT_GROWTH * SAL_SEGMENT_STEP_LIMIT;
        g_ptr_array_set_size(shootings, 1);
    }

    /* Most starts that do not come round soon never do. */
    for (guint c = 0; c < shootings->len; c++)
        sal_search_first_segment(shootings, c)->step_limit =
            workspace->budget.step_limit / FIRST_TURN_SHARE + 2 * usual;
    sal_search_run_last(search, shootings);
    for (guint c = 0; c < shootings->len; c++)
        sal_search_first_segment(shootings, c)->step_limit = 0;
}

/* Guesses of one turn each, after a transient of `n_steps`. */
static GPtrArray *make_guesses(const SalSearch *search, const SalEquilibria *equilibria,
                               size_t count, unsigned n_steps, bool backward)
{
    const SalShootingProblem *problem = search->workspace->problem;
    GPtrArray *shootings = sal_search_scatter(search, count, SAL_SHOOTING_CYCLE, SAL_SEGMENT_STEPS);
    add_near_foci(search, equilibria, shootings);
    for (guint c = 0; c < shootings->len; c++) {
        sal_search_first_segment(shootings, c)->count = n_steps;
        sal_search_first_segment(shootings, c)->backward = backward;
    }
    sal_search_run_last(search, shootings);
    if (problem->n > 2 || problem->delay > 0)
        add_survivors(problem, shootings);
    for (guint c = shootings->len; c-- > 0;) {
        SalSegment *segment = sal_search_first_segment(shootings, c);
        sal_segment_advance(problem, segment);
        memcpy(segment->anchor, segment->start, problem->n * sizeof(double));
        segment->end = SAL_SEGMENT_PLANE;
        segment->takes_first_return = true;
        if (!sal_shooting_workspace_holds(search->workspace, segment->start))
            g_ptr_array_remove_index(shootings, c);
    }
    run_first_turn(search, shootings);
    return shootings;
}

static double relative_gap(const SalShootingProblem *problem, const SalShooting *shooting)
{
    const double *start = shooting->segments[0]->start;
    const double *finish = sal_shooting_previous(shooting, 0)->finish;
    double gap = 0;
    for (size_t i = 0; i < problem->n; i++)
        gap = fmax(gap, sal_weight_distance(sal_weight_of_extent(sal_shooting_extent(shooting, i)),
                                            start[i], finish[i]));
    return gap / sal_shooting_amplitude(problem, shooting);
}

/* Only in three dimensions or more can a cycle pass near itself before it closes. */
static void add_longer(const SalSearch *search, GPtrArray *guesses)
{
    const SalShootingProblem *problem = search->workspace->problem;
    g_autoptr(GPtrArray) runs = sal_shootings_new();
    for (guint c = 0; c < guesses->len; c++)
        if (relative_gap(problem, guesses->pdata[c]) >= RECURRENCE)
            g_ptr_array_add(runs, sal_shooting_copy(problem, guesses->pdata[c], 1));

    for (unsigned turns = 2; turns <= MAX_TURNS; turns++) {
        for (guint c = 0; c < runs->len; c++) {
            const SalSegment *last = sal_shooting_previous(runs->pdata[c], 0);
            SalSegment *next = sal_shooting_extend(problem, runs->pdata[c]);
            next->duration = last->duration;
            memcpy(next->weights, last->weights, problem->n * sizeof(SalWeight));
        }
        sal_search_run_last(search, runs);
        for (guint c = runs->len; c-- > 0;) {
            const double gap = relative_gap(problem, runs->pdata[c]);
            if (gap < RECURRENCE)
                g_ptr_array_add(guesses, g_ptr_array_steal_index(runs, c));
            else if (gap < CLOSE_RETURN && turns <= MAX_CLOSE_TURNS)
                g_ptr_array_add(guesses, sal_shooting_copy(problem, runs->pdata[c], turns));
        }
    }
}

static void search_backward(const SalSearch *search, const SalEquilibria *equilibria, size_t count)
{
    SalShootingWorkspace *workspace = search->workspace;
    g_autoptr(GPtrArray) guesses = make_guesses(search, equilibria, count, LONG_TRANSIENT, true);
    g_autoptr(GPtrArray) forward = sal_shootings_new();
    sal_solution_set_screen(search->solution_set, guesses, "backward transients");
    for (guint c = 0; c < guesses->len; c++) {
        SalShooting *shooting = guesses->pdata[c];
        if (!sal_shooting_close(workspace, shooting))
            continue;
        g_autoptr(SalShooting) finer =
            sal_shooting_split(workspace, shooting, SAL_SPLIT_TO_REVERSE);
        g_ptr_array_add(forward,
                        sal_shooting_reverse(workspace->problem, finer != NULL ? finer : shooting));
    }
    sal_solution_set_try_near(search->solution_set, forward, "those cycles, turned round");
}

void sal_search_cycles(const SalSearch *search, const SalEquilibria *equilibria)
{
    const SalShootingProblem *problem = search->workspace->problem;
    const size_t dimension = problem->n - problem->conserved->n_totals;
    const bool has_past = problem->delay > 0;
    if (dimension < 2 && !has_past)
        return;
    const size_t count = sal_search_is_costly(search) ? (search->quick ? 0 : COSTLY_STARTS)
                         : search->quick              ? QUICK_STARTS
                                                      : STARTS;

    g_autoptr(GPtrArray) guesses = make_guesses(search, equilibria, count, LONG_TRANSIENT, false);
    if (!search->quick && (dimension > 2 || has_past)) {
        g_ptr_array_extend_and_steal(
            guesses, make_guesses(search, NULL, count / 4, LONGEST_TRANSIENT, false));
        add_longer(search, guesses);
    }
    if (!search->quick && !has_past)
        g_ptr_array_extend_and_steal(
            guesses, make_guesses(search, equilibria, count, SHORT_TRANSIENT, false));
    sal_solution_set_try_far(search->solution_set, guesses, "returns to a plane");
    if (!search->quick && !has_past)
        search_backward(search, equilibria, count);
}
