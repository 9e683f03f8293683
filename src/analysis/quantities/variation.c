/* Derivatives of measurements from the forward sensitivity equations, which the solver carries
 * through impulses by their saltation matrices. neighbours.c turns those into derivatives of any
 * observable.
 *
 * On an attractor the sensitivities are integrated from the start, and settle as the orbit does.
 * That needs no linear system, and so holds where totals are conserved. They are then read over one
 * period after another until they agree. The period's ends move with the forcing period, or in an
 * autonomous model so that the neighbours lie straight across the flow. For an invasion the
 * invaders are variables of the linearised model, and the growth is read from their size.
 *
 * It gives no answer for a model with delays or switches, where rules fire together (their times
 * may part), or where a rule fires at an end of the span and moves. */
#include "analysis/quantities/derivatives.h"
#include "analysis/quantities/experiment.h"
#include "analysis/quantities/neighbours.h"
#include "model/invasion.h"

/* Elasticities over two periods in a row agree so well when they have settled. */
#define SETTLED 1e-8
#define MAX_PERIODS 400

/* The neighbours' own mean must be the measured value to this share, or something is amiss. */
#define AGREEMENT 1e-6

/* At an equilibrium, a "period" is the time in which a perturbation falls by e to this power. */
#define DECAY_IN_PERIOD 3

typedef struct {
    const SalQuantitySpec *spec;
    const SalReading *measured;
    const size_t *parameters;
    size_t n_parameters;
    double *derivatives;
    GCancellable *cancellable;
} Task;

typedef struct {
    const Task *task;
    SalExperiment experiment; /* for its list of measurements */
    const SalModel *model;    /* the one that runs */
    const bool *invaders;
    double *seed;
    SalNeighbours neighbours;
    SalJob job;
    bool has_begun, is_recording, is_spoilt;
    size_t rule, n_firings; /* at the present instant */
    double last_event;
    double *shifts, *observed;

    /* On an attractor. */
    const SalAttractor *attractor;
    double period, *period_slopes; /* those of a forcing period, or NULL */
    size_t n_marks;
    double *marked_shifts, *marked_sizes; /* at the last mark */
    double *previous;                     /* the derivatives over the period before */
} Variation;

static bool on_next(void *data, size_t lane, SalJob *job)
{
    Variation *self = data;
    const bool is_new = !self->has_begun;
    self->has_begun = true;
    *job = self->job;
    return is_new;
}

static SalVerdict on_step(void *data, SalLane *lane, double from, double to)
{
    Variation *self = data;
    if (self->is_recording || to >= self->job.first_mark - self->period / 2)
        sal_neighbours_add_step(&self->neighbours, lane, from, to);
    return SAL_CONTINUE;
}

static void on_impulse(void *data, SalLane *lane, size_t rule, const double *before,
                       const double *after)
{
    Variation *self = data;
    self->rule = rule;
    self->is_spoilt |= ++self->n_firings > 1;
}

static SalVerdict on_jumped(void *data, SalLane *lane)
{
    Variation *self = data;
    for (size_t p = 0; p < self->task->n_parameters; p++) {
        self->shifts[p] = sal_lane_time_shift(lane, p);
        self->is_spoilt |= sal_lane_time(lane) == 0 && self->shifts[p] != 0;
    }
    sal_neighbours_end_step(&self->neighbours, self->shifts);
    if (self->is_recording)
        sal_neighbours_add_impulse(&self->neighbours, self->rule, sal_lane_time(lane));
    self->n_firings = 0;
    self->last_event = sal_lane_time(lane);
    return self->is_spoilt ? SAL_STOP : SAL_CONTINUE;
}

static double log_size_of_invaders(const Variation *self, const double *state)
{
    double size = 0;
    for (size_t i = 0; self->invaders != NULL && i < self->model->n_variables; i++)
        size += self->invaders[i] ? fabs(state[i] / self->seed[i]) : 0;
    return log(size);
}

/* Each of the experiment's measurements on one neighbour, since the start or the last mark. */
static void measure_neighbour(Variation *self, size_t index, double *values)
{
    const SalNeighbour *item = &self->neighbours.items[index];
    const double period =
        self->period + item->change * (self->shifts[index / 2] - self->marked_shifts[index / 2]);
    const double growth = log_size_of_invaders(self, item->state) - self->marked_sizes[index];
    sal_tally_read(sal_accumulator_tally(item->accumulator, 0), self->observed);
    const double *observed = self->observed + sal_n_standard_observables(self->model->n_variables);
    for (size_t k = 0; k < self->experiment.measurements->len; k++) {
        const SalMeasurementKind kind = sal_experiment_measurement(&self->experiment, k)->kind;
        values[k] = kind == SAL_MEASURE_OBSERVABLE ? *observed++
                    : kind == SAL_MEASURE_PERIOD   ? period
                    : kind == SAL_MEASURE_GROWTH   ? growth / period
                                                   : exp(growth);
    }
}

/* Stores the derivatives by one parameter that can be trusted. True if all could. */
static bool conclude(Variation *self, size_t p)
{
    const Task *task = self->task;
    const GArray *list = self->experiment.measurements;
    g_autofree double *higher = g_new(double, 2 * list->len);
    double *lower = higher + list->len;
    measure_neighbour(self, 2 * p, higher);
    measure_neighbour(self, 2 * p + 1, lower);

    /* What is still to come is the last change, summed over a geometric series. */
    const double rate = self->attractor != NULL ? self->attractor->transverse * self->period : NAN;
    const double allowed = SETTLED * (rate < 0 ? fmax(-expm1(rate), 0.01) : 1);
    const size_t slot = task->parameters[p];
    const double scale = sal_slot_scale(self->model, slot, task->spec->values->slots[slot]);
    bool is_complete = true;
    for (size_t k = 0; k < list->len; k++) {
        const size_t row = g_array_index(list, size_t, k);
        const double value = task->measured[row].value;
        const double slope = sal_neighbours_slope(&self->neighbours, p, higher[k], lower[k]);
        const double size = fabs(value) + scale * fabs(slope);
        double *previous = &self->previous[k * task->n_parameters + p];
        const bool is_good =
            fabs((higher[k] + lower[k]) / 2 - value) <= AGREEMENT * size &&
            (self->attractor == NULL || scale * fabs(slope - *previous) <= allowed * size);
        if (is_good)
            task->derivatives[row * task->n_parameters + p] = slope;
        *previous = slope;

        /* A variable that dies out only tends to its 0, and would keep the run going. */
        is_complete &=
            !isnan(task->derivatives[row * task->n_parameters + p]) || !(fabs(value) > 0);
    }
    return is_complete;
}

/* The shift after which the neighbours lie straight across the flow. */
static double find_phase_shift(const Variation *self, const double *tangent, const double *rate)
{
    double product = 0, square = 0;
    for (size_t i = 0, k = 0; i < self->model->n_variables; i++) {
        if (self->invaders != NULL && self->invaders[i])
            continue;
        const SalRange extent = self->attractor->extents[k];
        const double size = self->attractor->extinct[k++] ? 0 : fabs(extent.lo) + fabs(extent.hi);
        product += size > 0 ? tangent[i] / size * rate[i] / size : 0;
        square += size > 0 ? rate[i] / size * rate[i] / size : 0;
    }
    return -product / square;
}

static SalVerdict on_mark(void *data, SalLane *lane)
{
    Variation *self = data;
    const size_t n = self->model->n_variables, n_parameters = self->task->n_parameters;
    g_autofree double *rate = g_new(double, n);
    sal_lane_get_rate(lane, rate);
    for (size_t p = 0; p < n_parameters; p++)
        self->shifts[p] = self->period_slopes != NULL
                              ? self->period_slopes[p] * sal_lane_time(lane) / self->period
                          : self->attractor->regime == SAL_REGIME_PERIODIC
                              ? find_phase_shift(self, sal_lane_state(lane) + (p + 1) * n, rate)
                              : 0;
    sal_neighbours_end_step(&self->neighbours, self->shifts);

    bool is_complete = self->is_recording;
    for (size_t p = 0; p < n_parameters && self->is_recording; p++)
        is_complete &= conclude(self, p);
    for (size_t k = 0; k < 2 * n_parameters; k++) {
        self->marked_shifts[k / 2] = self->shifts[k / 2];
        self->marked_sizes[k] = log_size_of_invaders(self, self->neighbours.items[k].state);
        sal_accumulator_restart(self->neighbours.items[k].accumulator, 0);
    }
    self->is_recording = true;
    return is_complete ? SAL_STOP : SAL_CONTINUE;
}

static void on_done(void *data, SalLane *lane, const SalOutcome *outcome)
{
    Variation *self = data;
    const Task *task = self->task;
    if (self->attractor != NULL || outcome->status != SAL_STATUS_DONE || self->is_spoilt)
        return;
    const SalNeighbour *items = self->neighbours.items;
    const bool ends_with_impulse = self->last_event == outcome->time;
    for (size_t p = 0; p < task->n_parameters; p++)
        self->shifts[p] = sal_neighbours_slope(
            &self->neighbours, p,
            sal_quantity_span(self->model, task->spec->span, items[2 * p].values->slots),
            sal_quantity_span(self->model, task->spec->span, items[2 * p + 1].values->slots));
    if (!ends_with_impulse)
        sal_neighbours_end_step(&self->neighbours, self->shifts);
    for (size_t p = 0; p < task->n_parameters; p++)
        if (fabs(self->neighbours.shifts[p] - self->shifts[p]) <= AGREEMENT * fabs(self->shifts[p]))
            conclude(self, p);
}

static void get_start(const Variation *self, const SalValues *values, double *start)
{
    const SalModel *model = self->task->spec->model;
    if (self->invaders == NULL) {
        sal_values_get_start(values, model, start);
        return;
    }
    g_autofree double *unused = g_new(double, values->n_slots);
    sal_place_residents(model, self->invaders, values->slots, unused, start);
    for (size_t i = 0; i < model->n_variables; i++)
        start[i] += self->seed[i];
}

static double find_forcing_slope(const Variation *self, size_t p)
{
    const SalNeighbour *pair = &self->neighbours.items[2 * p];
    const double forcing = sal_model_forcing_period(self->model, self->task->spec->values->slots);
    return self->period / forcing *
           sal_neighbours_slope(&self->neighbours, p,
                                sal_model_forcing_period(self->model, pair[0].values->slots),
                                sal_model_forcing_period(self->model, pair[1].values->slots));
}

/* Sets the job's times for the attractor. False if that has no period and is not at rest. */
static bool plan_periods(Variation *self, double *slopes)
{
    const SalAttractor *attractor = self->attractor;
    const double forcing = sal_model_forcing_period(self->model, self->job.parameters);
    const bool is_at_rest = attractor->regime == SAL_REGIME_EQUILIBRIUM;
    double settled = attractor->outcome.time;
    self->period = sal_attractor_get_cycle(attractor, self->model, self->job.parameters);
    if (is_at_rest && forcing == 0) {
        self->period = attractor->lyapunov < 0 ? -DECAY_IN_PERIOD / attractor->lyapunov : settled;
        if (!(sal_model_traits(self->model) & SAL_HAS_AT_RULES))
            settled = 0;
    }
    self->period_slopes = forcing > 0 ? slopes : NULL;
    for (size_t p = 0; p < self->task->n_parameters && forcing > 0; p++)
        slopes[p] = find_forcing_slope(self, p);
    self->job.first_mark = settled + SAL_SAMPLING_PHASE * self->period;
    self->job.mark_period = self->period;
    self->job.to = self->job.first_mark + MAX_PERIODS * self->period;
    return self->period > 0 && !isnan(forcing);
}

static void integrate(Variation *self)
{
    static const SalClient client = {.next = on_next,
                                     .step = on_step,
                                     .impulse = on_impulse,
                                     .jumped = on_jumped,
                                     .mark = on_mark,
                                     .done = on_done};
    const Task *task = self->task;
    const SalValues *values = task->spec->values;
    const size_t n = self->model->n_variables, count = task->n_parameters;
    g_autoptr(SalObservables) observables = sal_experiment_list_observables(&self->experiment);
    g_autofree double *observed = g_new(double, sal_observables_count(observables));
    g_autofree double *start = g_new(double, (count + 1) * n);
    g_autofree double *memory = g_new0(double, (5 + self->experiment.measurements->len) * count);
    self->observed = observed;
    self->shifts = memory + count;
    self->marked_shifts = memory + 2 * count;
    self->marked_sizes = memory + 3 * count;
    self->previous = memory + 5 * count;
    for (size_t i = 0; i < self->experiment.measurements->len * count; i++)
        self->previous[i] = NAN;
    self->last_event = NAN;
    self->is_recording = self->attractor == NULL;

    sal_neighbours_init(&self->neighbours, self->model, values, observables, task->parameters,
                        count);
    SalNeighbour *items = self->neighbours.items;
    get_start(self, values, start);
    for (size_t k = 0; k < 2 * count; k++) {
        get_start(self, items[k].values, items[k].state);
        sal_accumulator_add_state(items[k].accumulator, 0, items[k].state);
        for (size_t i = 0; i < n && k % 2 == 1; i++)
            start[(k / 2 + 1) * n + i] = sal_neighbours_slope(
                &self->neighbours, k / 2, items[k - 1].state[i], items[k].state[i]);
    }
    self->job = (SalJob){.parameters = values->slots,
                         .start = start,
                         .to = sal_quantity_span(self->model, task->spec->span, values->slots)};
    if (self->attractor == NULL || plan_periods(self, memory)) {
        const SalSystemSpec wanted = {
            .n_tangents = count, .sensitivities = task->parameters, .n_sensitivities = count};
        g_autoptr(SalSystem) system = sal_system_new(self->model, &wanted);
        g_autoptr(SalSolver) solver =
            sal_solver_new(system, SAL_ISA_SCALAR, sal_quantity_tolerance(task->spec));
        sal_solver_run(solver, &client, self, task->cancellable);
    }
    sal_neighbours_clear(&self->neighbours);
}

static void on_attractor(void *data, size_t index, const SalAttractor *attractor)
{
    Variation *self = data;
    self->attractor = attractor;
    integrate(self);
}

static void derive_group(const Task *task, GArray *measurements)
{
    const SalModel *model = task->spec->model;
    Variation self = {
        .task = task, .experiment = {.model = model, .measurements = measurements}, .model = model};
    const SalMeasurement *first = sal_experiment_measurement(&self.experiment, 0);
    if (sal_measurement_is_of_run(first)) {
        integrate(&self);
        return;
    }

    g_autoptr(SalValues) values = sal_values_copy(task->spec->values);
    g_autoptr(SalModel) residents = NULL, linearised = NULL;
    g_autofree double *seed = g_new(double, model->n_variables);
    if (first->invaders != NULL) {
        residents = sal_model_new_residents(model, first->invaders);
        linearised = sal_model_new_linearised(model, first->invaders);
        self.model = linearised;
        self.invaders = first->invaders;
        self.seed = seed;
        sal_place_residents(model, first->invaders, task->spec->values->slots, values->slots, seed);
        sal_seed_invaders(model, first->invaders, task->spec->values->slots, seed);
    }
    g_autoptr(SalAttractorBatch) batch = sal_attractor_batch_new(
        residents != NULL ? residents : model, task->spec, NULL, SAL_ISA_SCALAR);
    sal_attractor_batch_run(batch, values->slots, 1, on_attractor, &self, task->cancellable);
}

void sal_variation_derive(const SalQuantitySpec *spec, const bool *used, const SalReading *measured,
                          const size_t *parameters, size_t n_parameters, double *derivatives,
                          GCancellable *cancellable)
{
    if (sal_model_traits(spec->model) & (SAL_HAS_DELAYS | SAL_HAS_SWITCHES))
        return;
    const Task task = {spec, measured, parameters, n_parameters, derivatives, cancellable};
    g_autoptr(GPtrArray) groups = sal_group_measurements(spec->model, used);
    for (size_t g = 0; g < groups->len; g++)
        derive_group(&task, groups->pdata[g]);
}
