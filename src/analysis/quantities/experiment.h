/* An experiment runs the solver for some of a model's measurements: those of the run, those of the
 * attractor, or those of one set of invaders. Private to this folder. */
#pragma once

#include "analysis/attractor/classifier.h"
#include "analysis/quantities/reading.h"
#include "analysis/quantities/spec.h"

/* `n` sets of values, and for each a row with a reading for each of the model's measurements. */
typedef struct {
    const double *slots;
    size_t n;
    SalReading *readings;
    GCancellable *cancellable;
} SalTrials;

typedef struct SalExperiment SalExperiment;
struct SalExperiment {
    void (*run)(SalExperiment *self, const SalTrials *trials);
    void (*clear)(SalExperiment *self);
    const SalModel *model;
    GArray *measurements; /* size_t: the ones that it fills in */
};

bool sal_measurement_is_of_run(const SalMeasurement *measurement);

/* The `wanted` measurements, as a GArray of size_t for each experiment that they call for. */
GPtrArray *sal_group_measurements(const SalModel *model, const bool *wanted);

/* Each takes `measurements`. */
SalExperiment *sal_run_experiment_new(const SalQuantitySpec *spec, SalIsa isa,
                                      GArray *measurements);
SalExperiment *sal_attractor_experiment_new(const SalQuantitySpec *spec, SalIsa isa,
                                            GArray *measurements);
SalExperiment *sal_invasion_experiment_new(const SalQuantitySpec *spec, SalIsa isa,
                                           GArray *measurements);

static inline const SalMeasurement *sal_experiment_measurement(const SalExperiment *self, size_t k)
{
    return &self->model->measurements[g_array_index(self->measurements, size_t, k)];
}

static inline SalReading *sal_experiment_reading(const SalExperiment *self, const SalTrials *trials,
                                                 size_t trial, size_t k)
{
    return trials->readings + trial * self->model->n_measurements +
           g_array_index(self->measurements, size_t, k);
}

/* The standard list, and then the experiment's measurements that are observables, in their order.
 */
SalObservables *sal_experiment_list_observables(const SalExperiment *self);

/* Samples are taken this far into a period: the golden section, where no impulse is likely. */
#define SAL_SAMPLING_PHASE 0.3819660112501051

/* The classifier on lanes, with the digits that quantities need. */
typedef struct SalAttractorBatch SalAttractorBatch;
typedef void (*SalAttractorFunc)(void *data, size_t index, const SalAttractor *attractor);

SalAttractorBatch *sal_attractor_batch_new(const SalModel *model, const SalQuantitySpec *spec,
                                           const SalObservables *observables, SalIsa isa);
void sal_attractor_batch_free(SalAttractorBatch *batch);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalAttractorBatch, sal_attractor_batch_free)

/* Calls `receive` for each of `n` sets of values of the batch's model, in any order. */
void sal_attractor_batch_run(SalAttractorBatch *batch, const double *slots, size_t n,
                             SalAttractorFunc receive, void *data, GCancellable *cancellable);

/* The time after which all repeats: the attractor's period, or for a state at rest that of the
 * seasons and schedules. 0 if nothing moves at all, and NaN if there is no such time. */
double sal_attractor_get_cycle(const SalAttractor *attractor, const SalModel *model,
                               const double *parameters);

/* `value` as measured on this attractor, or the reason why there is no attractor. */
SalReading sal_reading_on_attractor(const SalAttractor *attractor, double value);

/* The values of the model's residents: the same start, but for the invaders. `start` gets the whole
 * state, with those at 0. */
void sal_place_residents(const SalModel *model, const bool *invaders, const double *slots,
                         double *resident_slots, double *start);

/* A small population of the invaders, in proportion to their starts; 0 for the residents. */
void sal_seed_invaders(const SalModel *model, const bool *invaders, const double *slots,
                       double *seed);
