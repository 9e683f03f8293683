/* The classifier: follows an orbit until it is clear where it ends up.
 *
 * Sweeps, basins, findings and quantities all ask it, so they agree. No range of a variable enters,
 * and the model's span only where the model depends on t without a period. docs/sweeps.md has the
 * evidence that each regime needs. */
#pragma once

#include "analysis/attractor/attractor.h"
#include "numerics/log.h"
#include "solve/solver.h"

/* The solver's tolerance for pictures. */
#define SAL_ROUGH_TOLERANCE 1e-8

/* All zero gives the defaults. */
typedef struct {
    const SalObservables *observables; /* NULL for the standard list */
    bool rough;         /* for pictures: fewer digits, and fewer steps for slow orbits */
    double tolerance;   /* the solver's */
    double accuracy;    /* how near the orbit must come to its limit, relative to its size */
    double longest_run; /* in time; 0 for as long as is needed */
    uint64_t max_steps;
    size_t max_points; /* of the section, to be kept */
    const SalLog *log;
} SalClassifierSpec;

/* Prepared once for a model. It is immutable, and safe to share between threads. */
typedef struct SalClassifier SalClassifier;

/* Keeps a reference to `model`. `spec` may be NULL; what it points to must outlive the classifier.
 */
SalClassifier *sal_classifier_new(const SalModel *model, const SalClassifierSpec *spec);
void sal_classifier_free(SalClassifier *classifier);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalClassifier, sal_classifier_free)

/* Where the orbit from the start in `values` ends up. Never NULL: a cancelled run is undecided. */
SalAttractor *sal_classifier_run(const SalClassifier *classifier, const SalValues *values,
                                 GCancellable *cancellable);

/* The same, but undecided if it takes more steps than can keep up with a slider. */
SalAttractor *sal_classifier_run_briefly(const SalClassifier *classifier, const SalValues *values,
                                         GCancellable *cancellable);

/* For many orbits, a client runs this solver and keeps a classification for each lane. */
SalSolver *sal_classifier_new_solver(const SalClassifier *classifier, SalIsa isa);

/* An attractor with room for what this classifier finds. */
SalAttractor *sal_classifier_new_attractor(const SalClassifier *classifier);

/* One orbit on its way to a verdict. It can be used for one job after another. */
typedef struct SalClassification SalClassification;

SalClassification *sal_classification_new(const SalClassifier *classifier);
void sal_classification_free(SalClassification *classification);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalClassification, sal_classification_free)

/* For the client's `next`: fills in the job. `id` names the orbit in
 * the log. `attractor` is complete once the job is done. */
void sal_classification_begin(SalClassification *classification, const SalValues *values, size_t id,
                              SalJob *job, SalAttractor *attractor);

/* Has `step`, `impulse`, `jumped`, `mark` and `done`, which find the classification in the job's
 * `data` and ignore their own. A client copies it, adds its `next`, and may wrap the others. Once
 * one of them has said SAL_STOP they measure nothing more, so a client may let the lane run on. */
extern const SalClient sal_classification_client;
