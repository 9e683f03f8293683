/* The classifier stops once it is sure that a variable tends to 0, while a trace of it is left. The
 * mean of E·x would then be a small number with no true digit, where it should be 0. So one more
 * period is run, and the extinct variables are hidden from the accumulator.
 *
 * Blind spot: on an attractor that never repeats, the trace stays in the estimate. */
#include "analysis/quantities/face.h"

#include "analysis/observables/accumulator.h"
#include "analysis/quantities/experiment.h"

struct SalFaceMeasurer {
    const SalModel *model;
    double tolerance;
    SalSystem *system;
    SalSolver *solver;
    SalAccumulator *accumulator;
    SalValues *values;
    SalDense *curves;
    double *observed, *states;

    const bool *extinct;
    SalJob job;
    bool has_begun, is_recording;
};

SalFaceMeasurer *sal_face_measurer_new(const SalModel *model, const SalObservables *observables,
                                       double tolerance)
{
    SalFaceMeasurer *self = g_new(SalFaceMeasurer, 1);
    *self = (SalFaceMeasurer){.model = model,
                              .tolerance = tolerance,
                              .accumulator = sal_accumulator_new(observables, 1),
                              .values = sal_values_new(model),
                              .curves = g_new(SalDense, model->n_variables),
                              .observed = g_new(double, sal_observables_count(observables)),
                              .states = g_new(double, 2 * model->n_variables)};
    return self;
}

void sal_face_measurer_free(SalFaceMeasurer *self)
{
    g_clear_pointer(&self->solver, sal_solver_free);
    g_clear_pointer(&self->system, sal_system_free);
    sal_accumulator_free(self->accumulator);
    sal_values_free(self->values);
    g_free(self->curves);
    g_free(self->observed);
    g_free(self->states);
    g_free(self);
}

static bool on_next(void *data, size_t lane, SalJob *job)
{
    SalFaceMeasurer *self = data;
    const bool is_new = !self->has_begun;
    self->has_begun = true;
    *job = self->job;
    return is_new;
}

static SalVerdict on_step(void *data, SalLane *lane, double from, double to)
{
    SalFaceMeasurer *self = data;
    if (!self->is_recording)
        return SAL_CONTINUE;
    double length = 0;
    const SalDense *curves = sal_lane_get_curves(lane, &length);
    for (size_t i = 0; i < self->model->n_variables; i++)
        self->curves[i] = self->extinct[i] ? (SalDense){0} : curves[i];
    sal_accumulator_add_flow(self->accumulator, self->curves, from, length, 0,
                             fmin((to - from) / length, 1));
    return SAL_CONTINUE;
}

static void on_impulse(void *data, SalLane *lane, size_t rule, const double *before,
                       const double *after)
{
    SalFaceMeasurer *self = data;
    const size_t n = self->model->n_variables;
    for (size_t i = 0; i < n; i++) {
        self->states[i] = self->extinct[i] ? 0 : before[i];
        self->states[n + i] = self->extinct[i] ? 0 : after[i];
    }
    if (self->is_recording)
        sal_accumulator_add_impulse(self->accumulator, rule, sal_lane_time(lane), self->states,
                                    self->states + n);
}

static SalVerdict on_mark(void *data, SalLane *lane)
{
    SalFaceMeasurer *self = data;
    if (self->is_recording)
        sal_tally_read(sal_accumulator_tally(self->accumulator, 0), self->observed);
    self->is_recording = !self->is_recording;
    return self->is_recording ? SAL_CONTINUE : SAL_STOP;
}

const double *sal_face_measurer_run(SalFaceMeasurer *self, const SalAttractor *attractor,
                                    const double *slots, GCancellable *cancellable)
{
    static const SalClient client = {
        .next = on_next, .step = on_step, .impulse = on_impulse, .mark = on_mark};
    const SalModel *model = self->model;
    const double period = memchr(attractor->extinct, true, model->n_variables) != NULL
                              ? sal_attractor_get_cycle(attractor, model, slots)
                              : NAN;
    if (isnan(period))
        return attractor->observed;
    sal_accumulator_start(self->accumulator, slots);
    if (period == 0) {
        sal_accumulator_read_equilibrium(self->accumulator, attractor->state, self->observed);
        return self->observed;
    }
    if (self->solver == NULL) {
        self->system = sal_system_new(model, NULL);
        self->solver = sal_solver_new(self->system, SAL_ISA_SCALAR, self->tolerance);
    }

    /* A past can be had only by running from the start again. */
    const bool reruns = sal_model_longest_delay(model, slots) > 0;
    const double first = attractor->outcome.time + SAL_SAMPLING_PHASE * period;
    memcpy(self->values->slots, slots, self->values->n_slots * sizeof *slots);
    sal_values_get_start(self->values, model, self->states);
    self->job = (SalJob){.parameters = slots,
                         .start = reruns ? self->states : attractor->state,
                         .from = reruns ? 0 : attractor->outcome.time,
                         .to = first + 2 * period,
                         .after_impulses = !reruns,
                         .first_mark = first,
                         .mark_period = period};
    self->extinct = attractor->extinct;
    self->has_begun = self->is_recording = false;
    memcpy(self->observed, attractor->observed, attractor->n_observed * sizeof(double));
    sal_solver_run(self->solver, &client, self, cancellable);
    return self->observed;
}
