/* Shares a grid's cells among threads, each with a solver of its own. The calling thread is one of
 * them, and delivers the cells between its own. */
#include "analysis/sweep/sweep.h"

#include <glib/gi18n.h>
#include <string.h>

#include "analysis/attractor/classifier.h"
#include "analysis/sweep/reorder-buffer.h"

#define ROUGH_TOLERANCE 1e-8

typedef struct {
    const SalSweepSpec *spec;
    const SalSystem *system;
    SalStandard standard;
    double tolerance;
    SalReorderBuffer *buffer;
    GCancellable *stop;
    SalCellFunc receive;
    void *data;
} Sweep;

/* What a lane is working on. */
typedef struct {
    size_t place;
    SalRecord *record;
    SalClassifier *classifier;
} Seat;

typedef struct {
    const Sweep *sweep;
    bool delivers;
    SalValues *values;
    double *start;
    Seat *seats;
} Worker;

const char *sal_regime_name(SalRegime regime)
{
    static const char *const names[] = {
        [SAL_REGIME_UNDECIDED] = N_("undecided"),
        [SAL_REGIME_EQUILIBRIUM] = N_("equilibrium"),
        [SAL_REGIME_PERIODIC] = N_("periodic"),
        [SAL_REGIME_QUASI_PERIODIC] = N_("quasi-periodic"),
        [SAL_REGIME_CHAOTIC] = N_("chaotic"),
        [SAL_REGIME_UNBOUNDED] = N_("unbounded"),
    };
    return names[regime];
}

const char *sal_regime_label(SalRegime regime)
{
    return _(sal_regime_name(regime));
}

size_t sal_sweep_count_cells(const SalSweepSpec *spec)
{
    size_t n_cells = 1;
    for (size_t i = 0; i < spec->n_axes; i++)
        if (!g_size_checked_mul(&n_cells, n_cells, spec->axes[i].count))
            return 0;
    return n_cells <= SAL_MAX_SWEEP_CELLS ? n_cells : 0;
}

double sal_vary_value(const SalVary *vary, size_t i)
{
    if (i == 0)
        return vary->range.lo;
    if (i + 1 == vary->count)
        return vary->range.hi;
    return vary->range.lo + i * ((vary->range.hi - vary->range.lo) / (vary->count - 1));
}

static void deliver(const Worker *worker)
{
    const Sweep *sweep = worker->sweep;
    if (worker->delivers && !g_cancellable_is_cancelled(sweep->stop) &&
        !sal_reorder_buffer_deliver(sweep->buffer, sweep->receive, sweep->data))
        g_cancellable_cancel(sweep->stop);
}

static bool on_next(void *data, size_t lane, SalJob *job)
{
    Worker *worker = data;
    const Sweep *sweep = worker->sweep;
    const SalSweepSpec *spec = sweep->spec;
    Seat *seat = &worker->seats[lane];
    deliver(worker);
    seat->record = sal_reorder_buffer_claim(sweep->buffer, &seat->place);
    if (seat->record == NULL)
        return false;

    SalCell *cell = &seat->record->cell;
    cell->index = spec->cells != NULL ? spec->cells[seat->place] : spec->first + seat->place;
    for (size_t i = spec->n_axes, equilibrium = cell->index; i-- > 0;
         equilibrium /= spec->axes[i].count) {
        cell->varied[i] = sal_vary_value(&spec->axes[i], equilibrium % spec->axes[i].count);
        worker->values->slots[spec->axes[i].slot] = cell->varied[i];
    }
    sal_values_get_start(worker->values, spec->model, worker->start);
    *job = (SalJob){.parameters = worker->values->slots, .start = worker->start, .to = spec->span};
    if (!spec->final) {
        if (seat->classifier == NULL)
            seat->classifier = sal_classifier_new(spec, &sweep->standard);
        sal_classifier_begin(seat->classifier, job, worker->start, seat->record);
    } else if (isnan(job->to)) {
        job->to =
            sal_graph_evaluate(spec->model->graph, spec->model->span, job->parameters, NULL, 0);
    }
    return true;
}

static SalClassifier *classifier_of(const Worker *worker, const SalLane *lane)
{
    return worker->seats[sal_lane_index(lane)].classifier;
}

static SalVerdict on_step(void *data, SalLane *lane, double from, double to)
{
    return sal_classifier_step(classifier_of(data, lane), lane, from, to);
}

static void on_impulse(void *data, SalLane *lane, size_t rule, const double *before,
                       const double *after)
{
    sal_classifier_impulse(classifier_of(data, lane), rule, before, after);
}

static SalVerdict on_jumped(void *data, SalLane *lane)
{
    return sal_classifier_jumped(classifier_of(data, lane), lane);
}

static SalVerdict on_mark(void *data, SalLane *lane)
{
    return sal_classifier_mark(classifier_of(data, lane), lane);
}

static void on_done(void *data, SalLane *lane, const SalOutcome *outcome)
{
    const Worker *worker = data;
    const Seat *seat = &worker->seats[sal_lane_index(lane)];
    if (outcome->status == SAL_STATUS_CANCELLED)
        return;
    seat->record->cell.outcome = *outcome;
    memcpy(seat->record->state, sal_lane_state(lane),
           worker->sweep->standard.n * sizeof *seat->record->state);
    if (seat->classifier != NULL)
        sal_classifier_finish(seat->classifier);
    sal_reorder_buffer_put(worker->sweep->buffer, seat->place);
}

static void work(const Sweep *sweep, bool delivers)
{
    static const SalClient final_client = {.next = on_next, .done = on_done};
    static const SalClient judging_client = {
        .next = on_next,
        .step = on_step,
        .impulse = on_impulse,
        .jumped = on_jumped,
        .mark = on_mark,
        .done = on_done,
    };
    const SalClient *client = sweep->spec->final ? &final_client : &judging_client;
    if (!sal_reorder_buffer_wait(sweep->buffer, delivers))
        return;

    /* Always the widest lanes, even for one cell, so that parts of a sweep round as the whole. */
    g_autoptr(SalSolver) solver = sal_solver_new(sweep->system, sal_isa_best(), sweep->tolerance);
    g_autoptr(SalValues) values = sal_values_copy(sweep->spec->values);
    g_autofree double *start = g_new0(double, sal_system_size(sweep->system));
    g_autofree Seat *seats = g_new0(Seat, sal_solver_n_lanes(solver));
    Worker worker = {sweep, delivers, values, start, seats};
    do
        sal_solver_run(solver, client, &worker, sweep->stop);
    while (sal_reorder_buffer_wait(sweep->buffer, delivers));
    for (size_t i = 0; i < sal_solver_n_lanes(solver); i++)
        sal_classifier_free(seats[i].classifier);
}

static void *work_beside(void *sweep)
{
    work(sweep, false);
    return NULL;
}

static void close_buffer(GCancellable *stop, void *buffer)
{
    sal_reorder_buffer_close(buffer);
}

static void pass_on_cancellation(GCancellable *cancellable, void *stop)
{
    g_cancellable_cancel(stop);
}

static void work_on_threads(Sweep *sweep, size_t n_threads)
{
    g_autoptr(GPtrArray) threads = g_ptr_array_new();
    for (size_t i = 1; i < n_threads; i++) {
        /* If the system has no more threads to give, the others do the work. */
        GThread *thread = g_thread_try_new("sweep", work_beside, sweep, NULL);
        if (thread != NULL)
            g_ptr_array_add(threads, thread);
    }
    work(sweep, true);
    for (size_t i = 0; i < threads->len; i++)
        g_thread_join(g_ptr_array_index(threads, i));
}

bool sal_sweep_run(const SalSweepSpec *spec, SalCellFunc receive, void *data,
                   GCancellable *cancellable)
{
    const size_t n_cells = spec->n_cells > 0 ? spec->n_cells : sal_sweep_count_cells(spec);
    g_autoptr(SalSystem) system = sal_system_new(
        spec->model, &(SalSystemSpec){.n_tangents = !spec->final, .has_loose_tangents = true});
    g_autoptr(GCancellable) stop = g_cancellable_new();
    const double usual = spec->rough ? ROUGH_TOLERANCE : SAL_DEFAULT_TOLERANCE;
    Sweep sweep = {
        .spec = spec,
        .system = system,
        .tolerance = spec->tolerance > 0 ? spec->tolerance : usual,
        .buffer = sal_reorder_buffer_new(n_cells, spec->model->n_variables, spec->max_points),
        .stop = stop,
        .receive = receive,
        .data = data,
    };
    sal_standard_init(&sweep.standard, spec, system, sweep.tolerance);
    g_cancellable_connect(stop, G_CALLBACK(close_buffer), sweep.buffer, NULL);
    const gulong handler =
        cancellable != NULL
            ? g_cancellable_connect(cancellable, G_CALLBACK(pass_on_cancellation), stop, NULL)
            : 0;

    const size_t n_threads = spec->n_threads > 0 ? spec->n_threads : g_get_num_processors();
    work_on_threads(&sweep, MIN(n_threads, n_cells));

    g_cancellable_disconnect(cancellable, handler);
    sal_standard_clear(&sweep.standard);
    sal_reorder_buffer_free(sweep.buffer);
    return !g_cancellable_is_cancelled(stop);
}
