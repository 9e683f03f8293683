/* Prepares what all orbits of a model share, and runs single ones. The method is in
 * classification.c. */
#include "analysis/attractor/classifier-private.h"
#include "analysis/attractor/derivatives.h"

/* A sweep promises six digits, and a picture needs four. */
static const SalClassifierSpec full_defaults = {
    .tolerance = SAL_DEFAULT_TOLERANCE, .accuracy = 1e-7, .max_steps = 1000000};
static const SalClassifierSpec rough_defaults = {
    .tolerance = SAL_ROUGH_TOLERANCE, .accuracy = 1e-5, .max_steps = 100000};

/* The errors of the steps in one period add up to some tens of tolerances, and rounding sets a
 * floor. The accuracy must stay above that noise, but is of no use beyond the coarsest. */
#define NOISE_IN_TOLERANCES 50
#define LEAST_NOISE 1e-12
#define ACCURACY_IN_TOLERANCES 100
#define COARSEST_ACCURACY 1e-3

/* A few milliseconds. */
#define BRIEF_STEPS 4000

static void fill_in_defaults(SalClassifierSpec *spec)
{
    const SalClassifierSpec *defaults = spec->rough ? &rough_defaults : &full_defaults;
    spec->tolerance = spec->tolerance > 0 ? spec->tolerance : defaults->tolerance;
    spec->max_steps = spec->max_steps > 0 ? spec->max_steps : defaults->max_steps;
    spec->accuracy = fmax(spec->accuracy > 0 ? spec->accuracy : defaults->accuracy,
                          fmin(ACCURACY_IN_TOLERANCES * spec->tolerance, COARSEST_ACCURACY));
}

SalClassifier *sal_classifier_new(const SalModel *model, const SalClassifierSpec *spec)
{
    SalClassifier *classifier = g_new0(SalClassifier, 1);
    classifier->model = sal_model_ref(model);
    if (spec != NULL)
        classifier->spec = *spec;
    fill_in_defaults(&classifier->spec);
    if (classifier->spec.observables == NULL)
        classifier->spec.observables = classifier->standard_observables =
            sal_observables_new(model, NULL, 0);
    classifier->system =
        sal_system_new(model, &(SalSystemSpec){.n_tangents = 1, .has_loose_tangents = true});
    classifier->derivatives = sal_derivatives_compile(model);

    classifier->n = model->n_variables;
    classifier->noise = fmax(NOISE_IN_TOLERANCES * classifier->spec.tolerance, LEAST_NOISE);
    classifier->populations = g_new(bool, classifier->n);
    for (size_t i = 0; i < classifier->n; i++)
        classifier->populations[i] = sal_system_is_population(classifier->system, i);
    return classifier;
}

void sal_classifier_free(SalClassifier *classifier)
{
    if (classifier == NULL)
        return;
    g_free(classifier->populations);
    sal_program_free(classifier->derivatives);
    sal_system_free(classifier->system);
    g_clear_pointer(&classifier->standard_observables, sal_observables_free);
    sal_model_unref(classifier->model);
    g_free(classifier);
}

SalSolver *sal_classifier_new_solver(const SalClassifier *classifier, SalIsa isa)
{
    return sal_solver_new(classifier->system, isa, classifier->spec.tolerance);
}

SalAttractor *sal_classifier_new_attractor(const SalClassifier *classifier)
{
    return sal_attractor_new(classifier->n, sal_observables_count(classifier->spec.observables),
                             classifier->spec.max_points);
}

/* `data` points to the job until it is handed out. */
static bool hand_out_once(void *data, size_t lane, SalJob *job)
{
    const SalJob *waiting = g_steal_pointer((const SalJob **)data);
    if (waiting != NULL)
        *job = *waiting;
    return waiting != NULL;
}

static SalAttractor *run_one(const SalClassifier *classifier, const SalValues *values,
                             uint64_t max_steps, GCancellable *cancellable)
{
    SalAttractor *attractor = sal_classifier_new_attractor(classifier);
    attractor->outcome.status = SAL_STATUS_CANCELLED;
    g_autoptr(SalSolver) solver = sal_classifier_new_solver(classifier, SAL_ISA_SCALAR);
    g_autoptr(SalClassification) classification = sal_classification_new(classifier);
    SalJob job;
    sal_classification_begin(classification, values, 0, &job, attractor);
    job.max_steps = MIN(job.max_steps, max_steps);
    SalClient client = sal_classification_client;
    client.next = hand_out_once;
    const SalJob *waiting = &job;
    sal_solver_run(solver, &client, &waiting, cancellable);
    return attractor;
}

SalAttractor *sal_classifier_run(const SalClassifier *classifier, const SalValues *values,
                                 GCancellable *cancellable)
{
    return run_one(classifier, values, UINT64_MAX, cancellable);
}

SalAttractor *sal_classifier_run_briefly(const SalClassifier *classifier, const SalValues *values,
                                         GCancellable *cancellable)
{
    return run_one(classifier, values, BRIEF_STEPS, cancellable);
}
