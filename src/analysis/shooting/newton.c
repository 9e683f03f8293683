/* The shooting equations as a system for numerics/newton.h, with a trust region (Dennis and
 * Schnabel, Numerical Methods for Unconstrained Optimization and Nonlinear Equations, chapter 6).
 * Weights are taken afresh at each iterate, so the guess leaves no trace in the result.
 *
 * A variable cannot converge to 0 in a weight that shrinks with it. It is put at exactly 0 when a
 * correction nearly cancels it, and the next iteration shows whether it stays there. So a multiple
 * zero at 0, where convergence is linear, is found only from a guess on that face. */
#include "analysis/shooting/newton.h"

#include "analysis/shooting/equations.h"
#include "numerics/matrix.h"
#include "numerics/newton.h"

/* A residual below so many tolerances may be the solver's error alone. */
#define NOISE 40

/* A loose iteration ends at a correction this short, whose error is its square, unless the residual
 * shows that it is short only because the orbit is very unstable. */
#define LOOSE_CORRECTION 1e-5
#define LOOSE_RESIDUAL 1e-3

/* The first trust radius: in a variable's size on the orbit, or twice as many e-folds of a fall. It
 * grows while steps that it has cut are accepted. */
#define FIRST_RADIUS 2.0
#define RADIUS_GROWTH 3

/* A correction that leaves less than this share of a variable cancels it. One that asks for a fall
 * of so many e-folds, which no double could hold, means that the population dies out. */
#define CANCELLED 1e-6
#define EXTINCTION 700

/* A correction is long if it is this share of a cycle's amplitude. A residual within this factor of
 * the noise is nearly noise. */
#define LONG_CORRECTION 0.1
#define NEARLY_NOISE 1e3

/* A step that lands where the model is stiff or blows up is not worth waiting for. The next run may
 * take so many times the steps of the last, and some more; a rough past makes many more. */
#define STEP_GROWTH 6
#define SPARE_STEPS 100
#define SPARE_DELAY_STEPS 2000

typedef struct {
    SalShootingWorkspace *workspace;
    SalShooting *shooting;
    size_t total;
    SalNewton newton;
    SalNewtonStatus status;
    const char *reason; /* for which this file gave up */

    SalCoordinate *coordinates; /* at the accepted iterate */
    double *accepted, *residual, *correction, *scratch;
    double radius;
    size_t n_faces; /* that it has been moved to */
    bool is_loose, has_crept, has_moved_to_face;
} Attempt;

static size_t variable_of(const Attempt *attempt, size_t index)
{
    const SalSegment *first = attempt->shooting->segments[0];
    return sal_mesh_variable(first->mesh, attempt->workspace->problem, index % first->size);
}

static void put_at_zero(const Attempt *attempt, size_t variable)
{
    for (size_t j = 0; j < attempt->total; j++)
        if (variable_of(attempt, j) == variable)
            *sal_shooting_entry(attempt->shooting, j) = 0;
}

/* The e-folds of a population's rise that go beyond where its run took it. The growth rate of a
 * small population is nearly linear in its size, so that part of the rise is made linearly. */
static double extrapolated_rise(const Attempt *attempt, size_t j, double step)
{
    return fmax(0, step - fmax(0, -attempt->residual[j]));
}

static void move(void *data, double share)
{
    const Attempt *attempt = data;
    const size_t n = attempt->workspace->problem->n;
    double *before = memset(attempt->scratch, 0, 2 * n * sizeof(double)), *after = before + n;
    for (size_t j = 0; j < attempt->total; j++) {
        const SalCoordinate coordinate = attempt->coordinates[j];
        const double step = share * attempt->correction[j], x = attempt->accepted[j];
        const double rise = coordinate.is_log ? extrapolated_rise(attempt, j, step) : 0;
        const double moved = sal_coordinate_advance(coordinate, x, step - rise) * (1 + rise);
        const size_t i = variable_of(attempt, j);
        *sal_shooting_entry(attempt->shooting, j) = moved;
        before[i] = MAX(before[i], fabs(x));
        after[i] = MAX(after[i], fabs(moved));
    }
    for (size_t i = 0; i < n; i++)
        if (!attempt->coordinates[i].is_log && after[i] < CANCELLED * before[i])
            put_at_zero(attempt, i);
}

static double residual_of(void *data)
{
    const Attempt *attempt = data;
    return sal_shooting_residual(attempt->shooting, attempt->coordinates, attempt->scratch);
}

static double trusted_share(Attempt *attempt, double residual)
{
    const SalNewton *newton = &attempt->newton;
    if (newton->n_iterations == 1 || newton->n_retreats > 0)
        attempt->radius = FIRST_RADIUS;
    else if (newton->last.damping < 1)
        attempt->radius *= RADIUS_GROWTH;

    double length = 0;
    for (size_t j = 0; j < attempt->total; j++) {
        const double step = attempt->correction[j];
        if (!attempt->coordinates[j].is_log)
            length = fmax(length, fabs(step));
        else if (step < 0)
            length = fmax(length, -step / fmax(2, residual / FIRST_RADIUS));
        else
            length = fmax(length,
                          extrapolated_rise(attempt, j, step) * attempt->accepted[j] *
                              exp(fmax(0, -attempt->residual[j])) /
                              sal_shooting_extent(attempt->shooting, variable_of(attempt, j)).hi);
    }
    return fmin(1, attempt->radius / length);
}

/* The residual is positive where a population falls. */
static bool move_to_face(Attempt *attempt)
{
    if (!attempt->is_loose || attempt->n_faces == attempt->workspace->problem->n)
        return false;
    for (size_t j = 0; j < attempt->total; j++) {
        if (attempt->coordinates[j].is_log && attempt->correction[j] < -EXTINCTION &&
            attempt->residual[j] > attempt->newton.options.noise) {
            put_at_zero(attempt, variable_of(attempt, j));
            attempt->has_moved_to_face = true;
        }
    }
    attempt->n_faces += attempt->has_moved_to_face;
    return attempt->has_moved_to_face;
}

/* About a centre the residual is noise, and so is the correction, which would lead to the centre
 * itself: the cycle is closed as it stands. Into a weak focus the iteration creeps by long steps
 * until the same holds, but there is no cycle. */
static bool judge_neutral_cycle(Attempt *attempt, SalNewtonCorrection *correction)
{
    const double amplitude = sal_shooting_amplitude(attempt->workspace->problem, attempt->shooting);
    const double noise = attempt->newton.options.noise * fmin(1, amplitude / LONG_CORRECTION);
    if (correction->length <= LONG_CORRECTION * amplitude)
        return true;
    if (correction->residual > attempt->newton.options.noise) {
        attempt->has_crept = correction->residual < NEARLY_NOISE * attempt->newton.options.noise;
    } else if (attempt->has_crept) {
        attempt->reason = "it shrinks into a weak focus";
        return false;
    } else if (correction->residual <= noise) {
        memset(attempt->correction, 0, attempt->total * sizeof(double));
        correction->length = 0;
    }
    return true;
}

static bool linearise(void *data, SalNewtonCorrection *correction)
{
    Attempt *attempt = data;
    SalShooting *shooting = attempt->shooting;
    sal_shooting_reweigh(attempt->workspace, shooting);
    if (sal_shooting_has_collapsed(attempt->workspace->problem, shooting))
        attempt->reason = "it has shrunk to a point";
    else if (attempt->newton.n_iterations > 1 &&
             !sal_shooting_workspace_holds(attempt->workspace, shooting->segments[0]->start))
        attempt->reason = "it has strayed far from the region";
    if (attempt->reason != NULL)
        return false;

    for (size_t j = 0; j < attempt->total; j++)
        attempt->accepted[j] = *sal_shooting_entry(shooting, j);
    for (size_t k = 0; k < shooting->n_segments; k++) {
        SalSegment *segment = shooting->segments[k];
        segment->step_limit = STEP_GROWTH * segment->outcome.n_steps +
                              (segment->mesh != NULL ? SPARE_DELAY_STEPS : SPARE_STEPS);
    }
    g_free(attempt->coordinates);
    attempt->coordinates = sal_shooting_coordinates(attempt->workspace->problem, shooting);
    correction->residual = sal_shooting_residual(shooting, attempt->coordinates, attempt->residual);
    memcpy(attempt->correction, attempt->residual, attempt->total * sizeof(double));
    if (!sal_shooting_solve(attempt->workspace, shooting, attempt->coordinates,
                            attempt->correction) ||
        move_to_face(attempt))
        return false;
    correction->length = sal_largest_size(attempt->correction, attempt->total);
    correction->damping = trusted_share(attempt, correction->residual);
    return shooting->kind != SAL_SHOOTING_CYCLE || judge_neutral_cycle(attempt, correction);
}

static void begin(Attempt *attempt)
{
    static const SalNewtonSystem system = {
        .residual = residual_of, .linearise = linearise, .move = move};
    const double tolerance = sal_loosen(attempt->workspace->problem->tolerance, attempt->is_loose);
    const SalNewtonOptions options = {
        .tolerance = attempt->is_loose ? fmax(LOOSE_CORRECTION, tolerance) : tolerance,
        .max_residual = fmax(attempt->is_loose ? LOOSE_RESIDUAL : 0, NOISE * tolerance),
        .takes_last_step = attempt->is_loose,
        .noise = NOISE * tolerance,
        .max_iterations = attempt->workspace->budget.iteration_limit};
    attempt->newton = (SalNewton){.system = &system, .data = attempt, .options = options};
    attempt->status = SAL_NEWTON_CONTINUE;
    attempt->has_moved_to_face = false;
}

static const char *describe_failure(const Attempt *attempt)
{
    for (size_t k = 0; k < attempt->shooting->n_segments && attempt->reason == NULL; k++)
        if (attempt->status == SAL_NEWTON_UNDEFINED &&
            attempt->shooting->segments[k]->status != SAL_SEGMENT_ARRIVED)
            return sal_segment_describe_status(attempt->shooting->segments[k]);
    return attempt->reason != NULL ? attempt->reason : sal_newton_status_name(attempt->status);
}

static bool finish(Attempt *attempt)
{
    const SalShooting *shooting = attempt->shooting;

    /* A short correction with a wide gap may mean a steep orbit. But the return to a plane is as
     * steep whenever a run has wandered through chaos. */
    const SalNewtonCorrection last = attempt->newton.last;
    if (attempt->is_loose && attempt->newton.is_final && last.residual > LOOSE_RESIDUAL &&
        (shooting->kind == SAL_SHOOTING_CYCLE || last.residual < SAL_STEEP_GAIN * last.length))
        attempt->status = SAL_NEWTON_DIVERGED;
    if (attempt->status != SAL_NEWTON_CONVERGED)
        sal_log_at(attempt->workspace->log, shooting->segments[0]->start,
                   attempt->workspace->problem->n, "  dropped after %u iterations, as %s,",
                   attempt->newton.n_iterations, describe_failure(attempt));
    for (size_t k = 0; k < shooting->n_segments; k++)
        shooting->segments[k]->step_limit = 0;
    g_free(attempt->coordinates);
    g_free(attempt->accepted);
    return attempt->status == SAL_NEWTON_CONVERGED;
}

void sal_shootings_close(SalShootingWorkspace *workspace, SalShooting *const *shootings,
                         size_t n_shootings, bool loosely, bool *closed)
{
    g_autofree Attempt *attempts = g_new0(Attempt, n_shootings + 1);
    g_autofree SalShooting **going = g_new(SalShooting *, n_shootings + 1);
    Attempt *const end = attempts + n_shootings;
    for (size_t c = 0; c < n_shootings; c++) {
        const size_t total = sal_shooting_size(shootings[c]);
        double *memory = g_new(double, 5 * total);
        attempts[c] = (Attempt){.workspace = workspace,
                                .shooting = shootings[c],
                                .total = total,
                                .is_loose = loosely,
                                .accepted = memory,
                                .correction = memory + total,
                                .residual = memory + 2 * total,
                                .scratch = memory + 3 * total};
        begin(&attempts[c]);
        if (total >= SAL_MAX_UNKNOWNS) {
            workspace->is_too_large = true;
            attempts[c].status = SAL_NEWTON_SINGULAR;
            attempts[c].reason = "it has too many unknowns";
        }
    }

    for (size_t n_going = 1; n_going > 0 && !sal_budget_is_spent(&workspace->budget);) {
        n_going = 0;
        for (const Attempt *attempt = attempts; attempt < end; attempt++)
            if (attempt->status == SAL_NEWTON_CONTINUE)
                going[n_going++] = attempt->shooting;
        sal_shootings_integrate(workspace, going, n_going, SAL_INTEGRATE_JACOBIAN, loosely);
        for (Attempt *attempt = attempts; attempt < end; attempt++) {
            if (attempt->status != SAL_NEWTON_CONTINUE || sal_budget_is_spent(&workspace->budget))
                continue;
            attempt->status =
                sal_newton_iterate(&attempt->newton, sal_shooting_has_arrived(attempt->shooting));
            if (attempt->has_moved_to_face)
                begin(attempt);
        }
    }
    for (size_t c = 0; c < n_shootings; c++)
        closed[c] = finish(&attempts[c]);
}

bool sal_shooting_close(SalShootingWorkspace *workspace, SalShooting *shooting)
{
    bool closed = false;
    sal_shootings_close(workspace, &shooting, 1, false, &closed);
    return closed;
}
