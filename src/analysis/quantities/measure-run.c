/* The measurements of the run over its span: one job, and an accumulator beside it. A run that
 * ends early gives none of them, but for the time of a firing that came before. */
#include "analysis/observables/accumulator.h"
#include "analysis/quantities/experiment.h"

typedef struct {
    SalExperiment experiment;
    double span;
    SalObservables *observables;
    SalSystem *system;
    SalSolver *solver;
    SalAccumulator **accumulators; /* for each lane */
    SalValues *values;
    double *start, *observed;

    const SalTrials *trials;
    size_t next;
} RunExperiment;

static bool on_next(void *data, size_t lane, SalJob *job)
{
    RunExperiment *self = data;
    const SalModel *model = self->experiment.model;
    if (self->next == self->trials->n)
        return false;
    double *slots = self->values->slots;
    memcpy(slots, self->trials->slots + self->next * self->values->n_slots,
           self->values->n_slots * sizeof *slots);
    sal_values_get_start(self->values, model, self->start);
    if (self->accumulators[lane] == NULL)
        self->accumulators[lane] = sal_accumulator_new(self->observables, 1);
    sal_accumulator_start(self->accumulators[lane], slots);
    sal_accumulator_add_state(self->accumulators[lane], 0, self->start);
    *job = (SalJob){.parameters = slots,
                    .start = self->start,
                    .to = sal_quantity_span(model, self->span, slots),
                    .id = self->next++,
                    .data = self->accumulators[lane]};
    return true;
}

static SalVerdict on_step(void *data, SalLane *lane, double from, double to)
{
    sal_accumulator_add_step(sal_lane_job(lane)->data, lane, from, to);
    return SAL_CONTINUE;
}

static void on_impulse(void *data, SalLane *lane, size_t rule, const double *before,
                       const double *after)
{
    sal_accumulator_add_impulse(sal_lane_job(lane)->data, rule, sal_lane_time(lane), before, after);
}

static void on_done(void *data, SalLane *lane, const SalOutcome *outcome)
{
    const RunExperiment *self = data;
    const SalExperiment *experiment = &self->experiment;
    sal_tally_read(sal_accumulator_tally(sal_lane_job(lane)->data, 0), self->observed);
    const double *values =
        self->observed + sal_n_standard_observables(experiment->model->n_variables);
    for (size_t k = 0; k < experiment->measurements->len; k++) {
        SalReading *reading =
            sal_experiment_reading(experiment, self->trials, sal_lane_job(lane)->id, k);
        const bool is_first =
            sal_experiment_measurement(experiment, k)->observable.reduction == SAL_REDUCE_FIRST;

        /* Nothing that goes wrong later changes when a rule first fired. */
        if (sal_status_is_failure(outcome->status) && !(is_first && !isnan(values[k])))
            *reading = sal_reading_of_failure(outcome->status);
        else if (is_first && isnan(values[k]))
            *reading = sal_reading_missing(SAL_READING_NEVER_FIRES);
        else
            *reading = sal_reading(values[k], SAL_READING_KNOWN);
    }
}

static void run(SalExperiment *experiment, const SalTrials *trials)
{
    static const SalClient client = {
        .next = on_next, .step = on_step, .impulse = on_impulse, .done = on_done};
    RunExperiment *self = (RunExperiment *)experiment;
    self->trials = trials;
    self->next = 0;
    sal_solver_run(self->solver, &client, self, trials->cancellable);
}

static void clear(SalExperiment *experiment)
{
    RunExperiment *self = (RunExperiment *)experiment;
    for (size_t lane = 0; lane < sal_solver_n_lanes(self->solver); lane++)
        sal_accumulator_free(self->accumulators[lane]);
    g_free(self->accumulators);
    sal_solver_free(self->solver);
    sal_system_free(self->system);
    sal_observables_free(self->observables);
    sal_values_free(self->values);
    g_free(self->start);
    g_free(self->observed);
}

SalExperiment *sal_run_experiment_new(const SalQuantitySpec *spec, SalIsa isa, GArray *measurements)
{
    RunExperiment *self = g_new0(RunExperiment, 1);
    self->experiment = (SalExperiment){run, clear, spec->model, measurements};
    self->span = spec->span;
    self->observables = sal_experiment_list_observables(&self->experiment);
    self->system = sal_system_new(spec->model, NULL);
    self->solver = sal_solver_new(self->system, isa, sal_quantity_tolerance(spec));
    self->accumulators = g_new0(SalAccumulator *, sal_solver_n_lanes(self->solver));
    self->values = sal_values_new(spec->model);
    self->start = g_new(double, spec->model->n_variables);
    self->observed = g_new(double, sal_observables_count(self->observables));
    return &self->experiment;
}
