#include "analysis/shooting/newton.h"

#include "numerics/matrix.h"

/* A double root gains one bit in each iteration. */
#define MAX_ITERATIONS 36
#define MAX_RETREATS 4
#define MAX_SLOW_STEPS 8

/* The longest step, in units, and the most e-folds by which a population may fall in one. */
#define MAX_STEP 1.0
#define MAX_FALL 4.0

/* An iterate so many widths outside the region is not coming back. */
#define STRAY_MARGIN 3.0

/* A residual below so many times the tolerance may be the solver's error alone. */
#define NOISE 40

typedef enum {
    GOING,
    CONFIRMING, /* the starts are final, and have yet to be run */
    CLOSED,
    LOST,
} Progress;

typedef struct {
    SalShooting *shooting;
    Progress progress;
    SalScaledCoordinates *coordinates; /* at the best starts so far */
    double *best, *step, *scratch;
    double residual, damping;
    unsigned n_retreats, n_slow_steps;
} Attempt;

bool sal_shooting_has_collapsed(const SalShooting *shooting)
{
    return shooting->kind != SAL_SHOOTING_TIMED && shooting->kind != SAL_SHOOTING_EQUILIBRIUM &&
           sal_shooting_reach(shooting) < (shooting->kind == SAL_SHOOTING_CYCLE ? 1e-5 : 1e-9);
}

/* The growth rate of a small population is nearly linear in its size, so it rises linearly. */
static void take_step(const SalShootingProblem *problem, Attempt *attempt, double share)
{
    for (size_t j = 0; j < sal_shooting_size(attempt->shooting); j++) {
        const SalCoordinate axis =
            sal_coordinates_get(attempt->coordinates, problem, attempt->shooting, j);
        const double step = share * attempt->step[j], x = attempt->best[j];
        *sal_shooting_entry(attempt->shooting, j) =
            axis.is_log && step > 0 ? x * (1 + step) : sal_coordinate_advance(axis, x, step);
    }
}

static double safe_share(const SalShootingProblem *problem, const Attempt *attempt)
{
    double excess = 1;
    for (size_t j = 0; j < sal_shooting_size(attempt->shooting); j++) {
        const double step = attempt->step[j], x = attempt->best[j];
        if (!sal_coordinates_get(attempt->coordinates, problem, attempt->shooting, j).is_log)
            excess = fmax(excess, fabs(step) / MAX_STEP);
        else if (step < 0)
            excess = fmax(excess, -step / fmax(MAX_FALL, attempt->residual));
        else
            excess =
                fmax(excess, step * x / sal_problem_unit(problem, j % problem->n, x) / MAX_STEP);
    }
    return 1 / excess;
}

static Progress retreat(const SalShootingProblem *problem, Attempt *attempt, bool is_noise)
{
    if (is_noise) {
        take_step(problem, attempt, 0);
        return CONFIRMING;
    }
    if (attempt->coordinates == NULL || ++attempt->n_retreats > MAX_RETREATS)
        return LOST;
    attempt->damping *= 0.3;
    take_step(problem, attempt, attempt->damping);
    return GOING;
}

static Progress advance(SalShootingWorkspace *workspace, Attempt *attempt, bool rough)
{
    SalShooting *shooting = attempt->shooting;
    const size_t total = sal_shooting_size(shooting);
    for (size_t j = 0; j < total; j++)
        attempt->best[j] = *sal_shooting_entry(shooting, j);
    g_free(attempt->coordinates);
    attempt->coordinates = sal_coordinates_new(workspace->problem, shooting);
    attempt->residual =
        sal_coordinates_residual(attempt->coordinates, workspace->problem, shooting, attempt->step);
    attempt->n_retreats = 0;

    /* A step that lands where the model is stiff or blows up is not worth waiting for. */
    for (size_t k = 0; k < shooting->n_segments; k++)
        shooting->segments[k]->allowance = (shooting->segments[k]->mesh != NULL ? 2000 : 100) +
                                           6 * shooting->segments[k]->outcome.n_steps;
    if (!isfinite(attempt->residual) ||
        !sal_coordinates_solve(attempt->coordinates, workspace, shooting, (SalBorder){0},
                               attempt->step, 1))
        return LOST;

    const double tolerance = sal_integration_tolerance(workspace->problem, rough);
    const double length = sal_largest_size(attempt->step, total);
    if (length <= tolerance && attempt->residual <= NOISE * tolerance)
        return CLOSED;

    /* About a centre the residual is noise, and so is the step, which would go to the centre
     * itself. */
    if (shooting->kind == SAL_SHOOTING_CYCLE &&
        attempt->residual <= NOISE * tolerance * fmin(1, 10 * sal_shooting_reach(shooting)) &&
        length > 0.1 * sal_shooting_reach(shooting))
        return CLOSED;
    attempt->damping = safe_share(workspace->problem, attempt);
    take_step(workspace->problem, attempt, attempt->damping);
    if (length <= (rough ? 1e-5 : 1e-13) && attempt->residual <= 1e-3)
        return rough ? CLOSED : CONFIRMING;
    if (length <= 1e-13)
        return CONFIRMING;
    return sal_problem_holds(workspace->problem, shooting->segments[0]->start, STRAY_MARGIN) ? GOING
                                                                                             : LOST;
}

static Progress iterate(SalShootingWorkspace *workspace, Attempt *attempt, bool rough)
{
    const SalShooting *shooting = attempt->shooting;
    const bool has_arrived = sal_shooting_has_arrived(shooting);
    if (has_arrived && sal_shooting_has_collapsed(shooting))
        return LOST;
    if (attempt->progress == CONFIRMING)
        return has_arrived ? CLOSED : LOST;
    if (attempt->coordinates == NULL)
        return has_arrived ? advance(workspace, attempt, rough) : LOST;

    const double residual = has_arrived
                                ? sal_coordinates_residual(attempt->coordinates, workspace->problem,
                                                           shooting, attempt->scratch)
                                : NAN;
    const double noise = NOISE * sal_integration_tolerance(workspace->problem, rough);
    const bool is_noise = attempt->residual <= noise ||
                          (sal_largest_size(attempt->step, sal_shooting_size(shooting)) <= noise);
    if (!(residual < attempt->residual * (is_noise ? 0.5 : 1)))
        return retreat(workspace->problem, attempt, is_noise);
    if (residual > 0.9 * attempt->residual && attempt->damping < 0.5 &&
        ++attempt->n_slow_steps > MAX_SLOW_STEPS)
        return LOST;
    return advance(workspace, attempt, rough);
}

void sal_shootings_close(SalShootingWorkspace *workspace, SalShooting *const *shootings,
                         size_t n_shootings, bool rough, bool *closed)
{
    g_autofree Attempt *attempts = g_new0(Attempt, n_shootings);
    g_autofree SalShooting **going = g_new(SalShooting *, n_shootings);
    for (size_t c = 0; c < n_shootings; c++) {
        const size_t width = sal_shooting_size(shootings[c]) + 1;
        double *memory = g_new(double, 3 * width);
        attempts[c] = (Attempt){.shooting = shootings[c],
                                .progress = width <= SAL_MAX_UNKNOWNS ? GOING : LOST,
                                .best = memory,
                                .step = memory + width,
                                .scratch = memory + 2 * width};
        workspace->is_too_large = workspace->is_too_large || width > SAL_MAX_UNKNOWNS;
    }

    for (int round = 0; round < MAX_ITERATIONS && !sal_budget_is_spent(&workspace->budget);
         round++) {
        size_t n_going = 0;
        for (size_t c = 0; c < n_shootings; c++)
            if (attempts[c].progress < CLOSED)
                going[n_going++] = shootings[c];
        if (n_going == 0)
            break;
        sal_shootings_integrate(workspace, going, n_going, SAL_INTEGRATE_JACOBIAN, rough);
        for (size_t c = 0; c < n_shootings && !sal_budget_is_spent(&workspace->budget); c++)
            if (attempts[c].progress < CLOSED)
                attempts[c].progress = iterate(workspace, &attempts[c], rough);
    }

    for (size_t c = 0; c < n_shootings; c++) {
        closed[c] = attempts[c].progress == CLOSED;
        for (size_t k = 0; k < shootings[c]->n_segments; k++)
            shootings[c]->segments[k]->allowance = 0;
        g_free(attempts[c].coordinates);
        g_free(attempts[c].best);
    }
}

bool sal_shooting_close(SalShootingWorkspace *workspace, SalShooting *shooting)
{
    bool closed = false;
    sal_shootings_close(workspace, &shooting, 1, false, &closed);
    return closed;
}
