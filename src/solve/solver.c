/* The solver's loop: hands out jobs, runs the kernel, and serves the lanes that it leaves. */
#include <string.h>

#include "solve/lane.h"

/* Loose tangents are held to this many times the tolerance, or to the loosest that there is. */
#define LOOSE_SLACK 1e6

static void init_batch(SalBatch *batch, const SalSystem *system, size_t n_lanes)
{
    batch->system = system;
    batch->n_lanes = n_lanes;
    batch->control = sal_rows_new(SAL_N_ROWS, n_lanes);
    batch->registers = sal_rows_new(system->program->n_registers, n_lanes);
    batch->state = sal_rows_new(system->size, n_lanes);
    batch->end = sal_rows_new(system->size, n_lanes);
    batch->stages = sal_rows_new(system->size * DOP853_STAGES, n_lanes);
    batch->dense = sal_rows_new(system->size * SAL_DENSE_TERMS, n_lanes);
    batch->delayed_values = sal_rows_new(system->n_delayed_values * DOP853_STAGES, n_lanes);
    batch->sides = sal_rows_new(system->n_guards, n_lanes);
    batch->offsets = sal_rows_new(system->n_guards, n_lanes);
    batch->floors = sal_rows_new(system->size, n_lanes);
    batch->floor_rates = sal_rows_new(system->size, n_lanes);
}

static void clear_batch(SalBatch *batch)
{
    double *blocks[] = {batch->control, batch->registers, batch->state,          batch->end,
                        batch->stages,  batch->dense,     batch->delayed_values, batch->sides,
                        batch->offsets, batch->floors,    batch->floor_rates};
    for (size_t i = 0; i < G_N_ELEMENTS(blocks); i++)
        g_aligned_free(blocks[i]);
}

static void init_lane(SalLane *lane, SalSolver *solver, size_t index)
{
    const SalSystem *system = solver->system;
    lane->solver = solver;
    lane->system = system;
    lane->index = index;
    lane->control = solver->batch.control + index;
    lane->stride = solver->batch.n_lanes;
    lane->registers = g_new0(double, system->program->n_setup_registers);
    lane->time = &lane->registers[system->program->time];
    lane->parameters = g_new0(double, system->n_parameters);
    lane->guard_states = g_new0(SalGuardState, system->n_guards);
    lane->shifts = g_new0(double, system->n_tangents);
    lane->log_scales = g_new0(double, system->n_tangents);
    sal_schedule_init(&lane->schedule, system);
    sal_memory_init(&lane->memory, system);
}

static void clear_lane(SalLane *lane)
{
    g_free(lane->registers);
    g_free(lane->parameters);
    g_free(lane->guard_states);
    g_free(lane->shifts);
    g_free(lane->log_scales);
    sal_schedule_clear(&lane->schedule);
    sal_memory_clear(&lane->memory);
    sal_implicit_free(lane->implicit);
}

SalSolver *sal_solver_new(const SalSystem *system, SalIsa isa, double tolerance)
{
    static const SalKernel *const builds[SAL_N_ISAS] = {SAL_EACH_BUILD(sal_kernel)};
    g_assert(sal_isa_is_available(isa));
    SalSolver *solver = g_new0(SalSolver, 1);
    solver->system = system;
    solver->kernel = builds[isa];
    init_batch(&solver->batch, system, solver->kernel->n_lanes);
    solver->batch.tolerance = tolerance > 0 ? CLAMP(tolerance, SAL_MIN_TOLERANCE, SAL_MAX_TOLERANCE)
                                            : SAL_DEFAULT_TOLERANCE;
    solver->batch.tangent_slack =
        system->has_loose_tangents ? fmin(LOOSE_SLACK, SAL_MAX_TOLERANCE / solver->batch.tolerance)
                                   : 1;
    solver->lanes = g_new0(SalLane, solver->batch.n_lanes);
    for (size_t i = 0; i < solver->batch.n_lanes; i++)
        init_lane(&solver->lanes[i], solver, i);

    solver->step.curves = g_new0(SalDense, system->first_seed);
    solver->before = g_new0(double, system->size);
    solver->rates = g_new0(double, system->size);
    solver->scratch = g_new0(double, system->size);
    solver->sizes = g_new0(double, system->program->n_registers);
    solver->boxes = g_new0(SalInterval, system->program->n_registers);
    solver->hulls = g_new0(SalBernstein, 2 * system->first_seed);
    solver->root_finder = gsl_root_fsolver_alloc(gsl_root_fsolver_brent);
    return solver;
}

void sal_solver_free(SalSolver *solver)
{
    if (solver == NULL)
        return;
    for (size_t i = 0; i < solver->batch.n_lanes; i++)
        clear_lane(&solver->lanes[i]);
    clear_batch(&solver->batch);
    g_free(solver->lanes);
    g_free(solver->step.curves);
    g_free(solver->before);
    g_free(solver->rates);
    g_free(solver->scratch);
    g_free(solver->sizes);
    g_free(solver->boxes);
    g_free(solver->hulls);
    gsl_root_fsolver_free(solver->root_finder);
    g_free(solver);
}

size_t sal_solver_n_lanes(const SalSolver *solver)
{
    return solver->batch.n_lanes;
}

static void finish(SalSolver *solver, SalLane *lane)
{
    const uint64_t others = ~(UINT64_C(1) << lane->index);
    solver->running &= others;
    solver->stiff &= others;
    solver->batch.sliding &= others;
    lane->outcome.time = *lane->time;
    lane->outcome.n_steps = (uint64_t)*sal_lane_row(lane, SAL_ROW_STEPS);
    *sal_lane_row(lane, SAL_ROW_LONGEST) = 0;
    if (solver->client->done != NULL)
        solver->client->done(solver->data, lane, &lane->outcome);
}

static void hand_out_jobs(SalSolver *solver, GCancellable *cancellable)
{
    const uint64_t all = UINT64_MAX >> (64 - solver->batch.n_lanes);
    while (solver->running != all) {
        SalLane *lane = &solver->lanes[__builtin_ctzll(~solver->running)];
        SalJob job = {0};
        if (g_cancellable_is_cancelled(cancellable) ||
            !solver->client->next(solver->data, lane->index, &job))
            return;
        for (size_t i = 0; i < solver->system->n_parameters; i++)
            lane->parameters[i] = job.parameters[i];
        lane->job = job;
        lane->job.parameters = lane->parameters;
        lane->job.start = NULL;
        lane->job.max_steps = job.max_steps > 0 ? job.max_steps : SAL_DEFAULT_MAX_STEPS;
        solver->running |= UINT64_C(1) << lane->index;
        sal_lane_begin(lane, job.start);
        if (lane->has_ended)
            finish(solver, lane);
    }
}

/* The kernel steps every lane, so a stiff one is shown to it as idle, and then put back. */
static uint64_t step_explicit_lanes(SalSolver *solver)
{
    const uint64_t explicit = solver->running & ~solver->stiff;
    if (explicit == 0)
        return 0;
    double kept[64][SAL_N_ROWS];
    SAL_EACH_MEMBER (solver->stiff, i) {
        for (SalRow row = 0; row < SAL_N_ROWS; row++)
            kept[i][row] = *sal_lane_row(&solver->lanes[i], row);
        *sal_lane_row(&solver->lanes[i], SAL_ROW_LONGEST) = 0;
        *sal_lane_row(&solver->lanes[i], SAL_ROW_MANUAL) = 1;
    }
    solver->kernel->plan(&solver->batch);
    SAL_EACH_MEMBER (solver->system->n_delayed_values > 0 ? explicit : 0, i)
        sal_lane_fill_delayed_values(&solver->lanes[i]);
    const uint64_t left = solver->kernel->attempt(&solver->batch);
    SAL_EACH_MEMBER (solver->stiff, i)
        for (SalRow row = 0; row < SAL_N_ROWS; row++)
            *sal_lane_row(&solver->lanes[i], row) = kept[i][row];
    return left & explicit;
}

bool sal_solver_run(SalSolver *solver, const SalClient *client, void *data,
                    GCancellable *cancellable)
{
    const SalSystem *system = solver->system;
    solver->client = client;
    solver->data = data;
    solver->batch.wants_dense =
        client->step != NULL || system->n_guards > 0 || system->n_delayed_values > 0;

    hand_out_jobs(solver, cancellable);
    while (solver->running != 0 && !g_cancellable_is_cancelled(cancellable)) {
        const uint64_t running = solver->running;
        SAL_EACH_MEMBER (step_explicit_lanes(solver) | solver->stiff, i) {
            sal_lane_serve(&solver->lanes[i]);
            if (solver->lanes[i].has_ended)
                finish(solver, &solver->lanes[i]);
        }
        if (solver->running != running)
            hand_out_jobs(solver, cancellable);
    }

    SAL_EACH_MEMBER (solver->running, i) {
        sal_lane_load(&solver->lanes[i]);
        sal_lane_end(&solver->lanes[i], SAL_STATUS_CANCELLED);
        finish(solver, &solver->lanes[i]);
    }
    return !g_cancellable_is_cancelled(cancellable);
}

typedef struct {
    const SalJob *job; /* until it is handed out */
    double *state;
    SalOutcome outcome;
} SingleRun;

static bool next_single(void *data, size_t lane, SalJob *job)
{
    SingleRun *run = data;
    if (run->job == NULL)
        return false;
    *job = *run->job;
    run->job = NULL;
    return true;
}

static void finish_single(void *data, SalLane *lane, const SalOutcome *outcome)
{
    SingleRun *run = data;
    run->outcome = *outcome;
    memcpy(run->state, lane->registers, lane->system->size * sizeof(double));
}

SalOutcome sal_solver_run_one(SalSolver *solver, const SalJob *job, double *state,
                              GCancellable *cancellable)
{
    static const SalClient client = {.next = next_single, .done = finish_single};
    SingleRun run = {job, state, {.status = SAL_STATUS_CANCELLED, .time = job->from}};
    memmove(state, job->start, solver->system->size * sizeof *state);
    sal_solver_run(solver, &client, &run, cancellable);
    return run.outcome;
}
