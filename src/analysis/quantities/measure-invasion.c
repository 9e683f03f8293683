/* Invasion: the exponent at which some variables grow when rare (Metz, Nisbet and Geritz (1992),
 * Trends Ecol. Evol. 7, 198–202).
 *
 * The classifier finds the attractor of the residents. Along it the invaders obey a linear
 * equation, the transverse block of the variational equations, which the solver integrates in a
 * scaled form, so that no trough is too deep. At an equilibrium without delays the exponent is an
 * eigenvalue's real part. On a periodic solution it is the leading Floquet exponent, from samples a
 * period apart. On an attractor that never repeats it is a long average, and only an estimate.
 *
 * Blind spot: only the residents' attractor that this start reaches is tried. */
#include "analysis/quantities/experiment.h"
#include "analysis/quantities/recurrence.h"
#include "model/invasion.h"
#include "numerics/spectra.h"

/* The multiplier's relative error, in units of the solver's tolerance. */
#define FIT_IN_TOLERANCES 1000

/* After so many samples that fit nothing, the interval doubles, which parts close multipliers. */
#define SAMPLES_PER_INTERVAL 16

#define MAX_STEPS 2000000
#define ROUGH_MAX_STEPS 100000

/* An average runs for as long as the classifier did, and for at least so many spans. */
#define LEAST_SPANS 20

/* At an equilibrium, enough for the solver to tell whether the state slides. */
#define STEPS_AT_REST 3

typedef enum {
    BY_EIGENVALUE,
    BY_MULTIPLIER,
    BY_AVERAGE,
} Method;

/* What is known of one set of values. */
typedef struct {
    SalReading growth;   /* its status is first that of the residents' attractor */
    SalReading period;   /* over which the multiplier is taken */
    double time, *state; /* of the residents, on their attractor */
    Method method;
    double interval; /* between marks */
    size_t n_marks, marks_per_sample, n_steps;
} Trial;

typedef struct {
    SalExperiment experiment;
    const bool *invaders;
    size_t n_invaders;
    double tolerance;
    bool rough;
    SalModel *residents, *linearised;
    bool reruns; /* the residents have a past, so a run must begin at the start */
    SalAttractorBatch *batch;
    SalSystem *system;
    SalSolver *solver;
    SalRecurrence *recurrences; /* for each lane */
    double *seeds;              /* for each lane, a state */
    double *start, *sample;

    const SalTrials *trials;
    Trial *items;
    size_t next;
} InvasionExperiment;

static void get_start(const SalModel *model, const bool *zeroed, const double *slots, double *start)
{
    g_autoptr(SalValues) values = sal_values_new(model);
    memcpy(values->slots, slots, values->n_slots * sizeof *slots);
    for (size_t i = 0; zeroed != NULL && i < model->n_variables; i++)
        if (zeroed[i])
            values->slots[model->n_parameters + i] = 0;
    sal_values_get_start(values, model, start);
}

void sal_place_residents(const SalModel *model, const bool *invaders, const double *slots,
                         double *resident_slots, double *start)
{
    get_start(model, invaders, slots, start);
    memcpy(resident_slots, slots, model->n_parameters * sizeof *slots);
    double *next = resident_slots + model->n_parameters;
    *next = 0;
    for (size_t i = 0; i < model->n_variables; i++)
        if (!invaders[i])
            *next++ = start[i];
}

void sal_seed_invaders(const SalModel *model, const bool *invaders, const double *slots,
                       double *seed)
{
    get_start(model, NULL, slots, seed);
    double largest = 0;
    for (size_t i = 0; i < model->n_variables; i++)
        largest = fmax(largest, invaders[i] ? fabs(seed[i]) : 0);

    /* Unequal shares, so that no symmetry of the model hides a mode. */
    for (size_t i = 0; i < model->n_variables; i++) {
        const double size = seed[i] != 0 ? fabs(seed[i]) : largest > 0 ? largest : 1;
        seed[i] = invaders[i] ? size / sqrt(1 + SAL_SAMPLING_PHASE * i) : 0;
    }
}

static const double *slots_of(const InvasionExperiment *self, size_t index)
{
    return self->trials->slots + index * sal_model_n_slots(self->experiment.model);
}

static void on_residents(void *data, size_t index, const SalAttractor *attractor)
{
    const InvasionExperiment *self = data;
    const SalModel *model = self->experiment.model;
    Trial *trial = &self->items[index];
    trial->growth = trial->period = sal_reading_on_attractor(attractor, 0);
    trial->time = attractor->outcome.time;
    if (isnan(trial->growth.value))
        return;
    for (size_t i = 0, k = 0; i < model->n_variables && !self->reruns; i++)
        trial->state[i] = self->invaders[i] ? 0 : attractor->state[k++];

    const double period = sal_attractor_get_cycle(attractor, model, slots_of(self, index));
    const double delay = sal_model_longest_delay(self->linearised, slots_of(self, index));
    trial->method = isnan(period)             ? BY_AVERAGE
                    : period > 0 || delay > 0 ? BY_MULTIPLIER
                                              : BY_EIGENVALUE;
    trial->interval = period > 0 ? period : delay;
    trial->period =
        period > 0 ? sal_reading(period, SAL_READING_KNOWN)
                   : sal_reading_missing(period == 0 ? SAL_READING_AT_REST : SAL_READING_APERIODIC);
}

static bool on_next(void *data, size_t lane, SalJob *job)
{
    InvasionExperiment *self = data;
    const SalModel *model = self->experiment.model;
    const size_t n = model->n_variables;
    while (self->next < self->trials->n && isnan(self->items[self->next].growth.value))
        self->next++;
    if (self->next == self->trials->n)
        return false;

    Trial *trial = &self->items[self->next];
    const double *slots = slots_of(self, self->next);
    const double span = sal_quantity_span(model, NAN, slots);
    const double delay = sal_model_longest_delay(self->linearised, slots);
    sal_seed_invaders(model, self->invaders, slots, self->seeds + lane * n);
    memcpy(self->start, trial->state, n * sizeof(double));
    memcpy(self->start + n, self->seeds + lane * n, n * sizeof(double));
    if (trial->method == BY_AVERAGE)
        trial->interval = fmax(trial->time, LEAST_SPANS * span) / (SAL_RECURRENCE_WINDOW - 1);
    trial->marks_per_sample = 1;
    trial->growth = sal_reading_missing(SAL_READING_UNDECIDED);
    sal_recurrence_restart(&self->recurrences[lane]);

    /* Where the steps have grown without end at an equilibrium, its time has no digits to spare. */
    const bool is_timeless =
        !(sal_model_traits(model) & (SAL_HAS_FORCING | SAL_HAS_EVERY_RULES | SAL_HAS_AT_RULES));
    const double settled = is_timeless && !self->reruns ? 0 : trial->time;
    const double first = settled + delay + SAL_SAMPLING_PHASE * trial->interval;
    *job = (SalJob){.parameters = slots,
                    .start = self->start,
                    .from = self->reruns ? 0 : settled,
                    .to = trial->method == BY_EIGENVALUE ? settled + span
                                                         : first + MAX_STEPS * trial->interval,
                    .after_impulses = !self->reruns,
                    .first_mark = first,
                    .mark_period = trial->method == BY_EIGENVALUE ? 0 : trial->interval,
                    .longest_step = trial->method == BY_AVERAGE ? span / LEAST_SPANS : 0,
                    .max_steps = self->rough ? ROUGH_MAX_STEPS : MAX_STEPS,
                    .id = self->next++,
                    .data = trial};
    return true;
}

static bool is_present(const InvasionExperiment *self, SalLane *lane)
{
    const double *state = sal_lane_state(lane);
    for (size_t i = 0; i < self->experiment.model->n_variables; i++)
        if (self->invaders[i] && state[i] != 0)
            return true;
    return false;
}

static SalVerdict on_step(void *data, SalLane *lane, double from, double to)
{
    Trial *trial = sal_lane_job(lane)->data;
    return is_present(data, lane) ||
                   (trial->method == BY_EIGENVALUE && ++trial->n_steps >= STEPS_AT_REST)
               ? SAL_STOP
               : SAL_CONTINUE;
}

static SalVerdict on_mark(void *data, SalLane *lane)
{
    const InvasionExperiment *self = data;
    const size_t n = self->experiment.model->n_variables;
    Trial *trial = sal_lane_job(lane)->data;
    SalRecurrence *recurrence = &self->recurrences[sal_lane_index(lane)];
    if (trial->n_marks++ % trial->marks_per_sample != 0)
        return SAL_CONTINUE;

    const double *tangent = sal_lane_state(lane) + n,
                 *seed = self->seeds + sal_lane_index(lane) * n;
    bool is_zero = true;
    for (size_t i = 0, k = 0; i < n; i++) {
        if (self->invaders[i])
            self->sample[k++] = tangent[i] / seed[i];
        is_zero &= tangent[i] == 0;
    }
    const bool is_scalar =
        self->n_invaders == 1 &&
        sal_model_longest_delay(self->linearised, slots_of(self, sal_lane_job(lane)->id)) == 0;
    double growth = -INFINITY;
    if (!is_zero) {
        sal_recurrence_add(recurrence, self->sample, sal_lane_tangent_log_scale(lane, 0));
        const size_t enough = trial->method == BY_AVERAGE ? SAL_RECURRENCE_WINDOW : 2;
        if (trial->method == BY_MULTIPLIER && !is_scalar)
            growth = sal_recurrence_solve(recurrence, FIT_IN_TOLERANCES * self->tolerance);
        else
            growth = recurrence->n_samples == enough ? sal_recurrence_mean_growth(recurrence) : NAN;
    }
    if (!isnan(growth)) {
        trial->growth =
            sal_reading(growth / (trial->marks_per_sample * trial->interval),
                        trial->method == BY_AVERAGE ? SAL_READING_ESTIMATED : SAL_READING_KNOWN);
        return SAL_STOP;
    }
    if (recurrence->n_samples == SAMPLES_PER_INTERVAL) {
        sal_recurrence_restart(recurrence);
        trial->marks_per_sample *= 2;
    }
    return SAL_CONTINUE;
}

static double find_leading_eigenvalue(const InvasionExperiment *self, SalLane *lane)
{
    const size_t n = self->experiment.model->n_variables;
    g_autofree double *matrix = g_new(double, n *n);
    g_autofree SalComplex *values = g_new(SalComplex, self->n_invaders);
    sal_lane_get_jacobian(lane, matrix);
    for (size_t entry = 0, k = 0; entry < n * n; entry++)
        if (self->invaders[entry / n] && self->invaders[entry % n])
            matrix[k++] = matrix[entry];
    return sal_eigenvalues(matrix, self->n_invaders, values) ? values[0].re : NAN;
}

static void on_done(void *data, SalLane *lane, const SalOutcome *outcome)
{
    Trial *trial = sal_lane_job(lane)->data;
    if (sal_status_is_failure(outcome->status) && outcome->status != SAL_STATUS_TOO_LONG)
        trial->growth = sal_reading_of_failure(outcome->status);
    else if (is_present(data, lane))
        trial->growth = sal_reading_missing(SAL_READING_NOT_ABSENT);
    else if (trial->method == BY_EIGENVALUE)
        trial->growth = sal_reading(find_leading_eigenvalue(data, lane), SAL_READING_KNOWN);
}

static SalReading read_multiplier(const Trial *trial)
{
    if (isnan(trial->growth.value))
        return trial->growth;
    return isnan(trial->period.value)
               ? trial->period
               : sal_reading(exp(trial->growth.value * trial->period.value), SAL_READING_KNOWN);
}

static void run(SalExperiment *experiment, const SalTrials *trials)
{
    static const SalClient client = {
        .next = on_next, .step = on_step, .mark = on_mark, .done = on_done};
    InvasionExperiment *self = (InvasionExperiment *)experiment;
    const size_t n = experiment->model->n_variables, n_slots = sal_model_n_slots(self->residents);
    g_autofree Trial *items = g_new0(Trial, trials->n);
    g_autofree double *states = g_new(double, trials->n *n);
    g_autofree double *slots = g_new(double, trials->n *n_slots);
    self->trials = trials;
    self->items = items;
    self->next = 0;
    for (size_t i = 0; i < trials->n; i++) {
        items[i] =
            (Trial){.growth = sal_reading_missing(SAL_READING_UNDECIDED), .state = states + i * n};
        sal_place_residents(experiment->model, self->invaders, slots_of(self, i),
                            slots + i * n_slots, items[i].state);
    }
    sal_attractor_batch_run(self->batch, slots, trials->n, on_residents, self, trials->cancellable);
    sal_solver_run(self->solver, &client, self, trials->cancellable);

    for (size_t i = 0; i < trials->n; i++)
        for (size_t k = 0; k < experiment->measurements->len; k++)
            *sal_experiment_reading(experiment, trials, i, k) =
                sal_experiment_measurement(experiment, k)->kind == SAL_MEASURE_GROWTH
                    ? items[i].growth
                    : read_multiplier(&items[i]);
}

static void clear(SalExperiment *experiment)
{
    InvasionExperiment *self = (InvasionExperiment *)experiment;
    for (size_t lane = 0; lane < sal_solver_n_lanes(self->solver); lane++)
        sal_recurrence_clear(&self->recurrences[lane]);
    g_free(self->recurrences);
    sal_solver_free(self->solver);
    sal_system_free(self->system);
    sal_attractor_batch_free(self->batch);
    sal_model_unref(self->residents);
    sal_model_unref(self->linearised);
    g_free(self->seeds);
    g_free(self->start);
    g_free(self->sample);
}

SalExperiment *sal_invasion_experiment_new(const SalQuantitySpec *spec, SalIsa isa,
                                           GArray *measurements)
{
    const SalModel *model = spec->model;
    const size_t n = model->n_variables;
    InvasionExperiment *self = g_new0(InvasionExperiment, 1);
    self->experiment = (SalExperiment){run, clear, model, measurements};
    self->invaders = sal_experiment_measurement(&self->experiment, 0)->invaders;
    self->tolerance = sal_quantity_tolerance(spec);
    self->rough = spec->rough;
    self->residents = sal_model_new_residents(model, self->invaders);
    self->linearised = sal_model_new_linearised(model, self->invaders);
    self->reruns = sal_model_traits(self->residents) & SAL_HAS_DELAYS;
    for (size_t i = 0; i < n; i++) {
        self->n_invaders += self->invaders[i];
        self->reruns |= self->linearised->variables[i].history != SAL_NO_EXPR;
    }

    self->batch = sal_attractor_batch_new(self->residents, spec, NULL, isa);
    self->system = sal_system_new(self->linearised,
                                  &(SalSystemSpec){.n_tangents = 1, .transverse = self->invaders});
    self->solver = sal_solver_new(self->system, isa, self->tolerance);
    const size_t n_lanes = sal_solver_n_lanes(self->solver);
    self->recurrences = g_new(SalRecurrence, n_lanes);
    for (size_t lane = 0; lane < n_lanes; lane++)
        sal_recurrence_init(&self->recurrences[lane], self->n_invaders);
    self->seeds = g_new(double, n_lanes *n);
    self->start = g_new(double, 2 * n);
    self->sample = g_new(double, self->n_invaders);
    return &self->experiment;
}
