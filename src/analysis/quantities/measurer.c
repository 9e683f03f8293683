/* Sorts the measurements that some formulas hold into experiments, runs those, and evaluates the
 * formulas on the results. A formula that needs a missing measurement has no value, for that one's
 * reason. It may pass one by in the branch of an `if`, but never compare it. */
#include "analysis/quantities/measurer.h"

#include "analysis/quantities/experiment.h"
#include "eval/machine.h"
#include "model/period.h"

/* How a formula depends on a measurement. */
typedef enum {
    UNUSED,
    USED,     /* a missing value makes the formula NaN, unless an `if` passes it by */
    DECISIVE, /* a comparison would hide that it is missing */
} Use;

struct SalMeasurer {
    const SalModel *model;
    size_t n_formulas;
    Use *uses; /* a row for each formula */
    GPtrArray *experiments;
    SalMachine *machine;
    double *inputs, *outputs;
    GArray *measured; /* SalReading */
};

SalObservables *sal_experiment_list_observables(const SalExperiment *self)
{
    g_autofree SalObservable *extra = g_new(SalObservable, self->measurements->len);
    size_t n = 0;
    for (size_t k = 0; k < self->measurements->len; k++)
        if (sal_experiment_measurement(self, k)->kind == SAL_MEASURE_OBSERVABLE)
            extra[n++] = sal_experiment_measurement(self, k)->observable;
    return sal_observables_new(self->model, extra, n);
}

static void free_experiment(void *data)
{
    SalExperiment *experiment = data;
    experiment->clear(experiment);
    g_array_unref(experiment->measurements);
    g_free(experiment);
}

bool sal_measurement_is_of_run(const SalMeasurement *measurement)
{
    return measurement->kind == SAL_MEASURE_OBSERVABLE &&
           sal_reduction_form(measurement->observable.reduction).scope == SAL_OVER_RUN;
}

static bool share_an_experiment(const SalModel *model, size_t one, size_t other)
{
    const SalMeasurement *a = &model->measurements[one], *b = &model->measurements[other];
    if (a->invaders == NULL || b->invaders == NULL)
        return a->invaders == b->invaders &&
               sal_measurement_is_of_run(a) == sal_measurement_is_of_run(b);
    return memcmp(a->invaders, b->invaders, model->n_variables * sizeof(bool)) == 0;
}

GPtrArray *sal_group_measurements(const SalModel *model, const bool *wanted)
{
    GPtrArray *groups = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
    for (size_t k = 0; k < model->n_measurements; k++) {
        if (!wanted[k])
            continue;
        size_t g = 0;
        while (g < groups->len &&
               !share_an_experiment(model, k, g_array_index((GArray *)groups->pdata[g], size_t, 0)))
            g++;
        if (g == groups->len)
            g_ptr_array_add(groups, g_array_new(FALSE, FALSE, sizeof(size_t)));
        g_array_append_val(groups->pdata[g], k);
    }
    return groups;
}

static SalExperiment *new_experiment(const SalQuantitySpec *spec, SalIsa isa, GArray *group)
{
    const SalMeasurement *first = &spec->model->measurements[g_array_index(group, size_t, 0)];
    if (first->invaders != NULL)
        return sal_invasion_experiment_new(spec, isa, group);
    return sal_measurement_is_of_run(first) ? sal_run_experiment_new(spec, isa, group)
                                            : sal_attractor_experiment_new(spec, isa, group);
}

static bool hides_nan(SalOp op)
{
    return op >= SAL_OP_LT || op == SAL_OP_NOT || op == SAL_OP_SIGN || op == SAL_OP_HEAV;
}

static void find_uses(const SalModel *model, SalExpr formula, Use *uses, bool *wanted)
{
    g_autofree bool *used = g_new0(bool, 2 * model->n_measurements);
    bool *decisive = used + model->n_measurements;
    if (!sal_model_find_measurements(model, formula, used))
        return;
    g_autoptr(GArray) nodes = sal_graph_collect(model->graph, &formula, 1);
    for (size_t i = 0; i < nodes->len; i++) {
        const SalExpr expr = g_array_index(nodes, SalExpr, i);
        const SalNode node = sal_graph_node(model->graph, expr);
        if (hides_nan(node.op))
            sal_model_find_measurements(model, node.op == SAL_OP_IF ? node.args[0] : expr,
                                        decisive);
    }
    for (size_t k = 0; k < model->n_measurements; k++) {
        uses[k] = decisive[k] ? DECISIVE : used[k] ? USED : UNUSED;
        wanted[k] |= used[k];
    }
}

SalMeasurer *sal_measurer_new(const SalQuantitySpec *spec, SalIsa isa)
{
    const SalModel *model = spec->model;
    const size_t m = model->n_measurements;
    SalMeasurer *measurer = g_new(SalMeasurer, 1);
    *measurer = (SalMeasurer){
        .model = model,
        .n_formulas = spec->n_formulas,
        .uses = g_new0(Use, spec->n_formulas * m + 1),
        .experiments = g_ptr_array_new_with_free_func(free_experiment),
        .machine = sal_machine_new(model->graph, 0, spec->formulas, spec->n_formulas),
        .inputs = g_new(double, model->n_parameters + m + 1),
        .outputs = g_new(double, spec->n_formulas),
        .measured = g_array_sized_new(FALSE, TRUE, sizeof(SalReading), 1),
    };
    g_autofree bool *wanted = g_new0(bool, m);
    for (size_t f = 0; f < spec->n_formulas && m > 0; f++)
        find_uses(model, spec->formulas[f], measurer->uses + f * m, wanted);
    g_autoptr(GPtrArray) groups = sal_group_measurements(model, wanted);
    for (size_t g = 0; g < groups->len; g++)
        g_ptr_array_add(measurer->experiments,
                        new_experiment(spec, isa, g_array_ref(groups->pdata[g])));
    return measurer;
}

void sal_measurer_free(SalMeasurer *measurer)
{
    if (measurer == NULL)
        return;
    g_free(measurer->uses);
    g_ptr_array_unref(measurer->experiments);
    sal_machine_free(measurer->machine);
    g_free(measurer->inputs);
    g_free(measurer->outputs);
    g_array_unref(measurer->measured);
    g_free(measurer);
}

static SalReading read_formula(const SalMeasurer *measurer, size_t f, const SalReading *measured)
{
    const size_t m = measurer->model->n_measurements;
    SalReading reading = sal_reading(measurer->outputs[f], SAL_READING_KNOWN);
    for (size_t k = 0; k < m; k++) {
        const Use use = measurer->uses[f * m + k];
        if (use == UNUSED)
            continue;
        SalReading cause = measured[k];
        cause.cause = k;
        if (isnan(cause.value) && (use == DECISIVE || isnan(reading.value)))
            return cause;
        if (cause.status == SAL_READING_ESTIMATED && reading.status == SAL_READING_KNOWN) {
            cause.value = reading.value;
            reading = cause;
        }
    }
    return reading;
}

static void check_period(const SalModel *model, const double *slots, SalReading *measured)
{
    if (model->n_measurements == 0 || sal_model_check_period(model, slots, NULL))
        return;
    for (size_t k = 0; k < model->n_measurements; k++)
        if (!sal_measurement_is_of_run(&model->measurements[k]))
            measured[k] = sal_reading_missing(SAL_READING_WRONG_PERIOD);
}

bool sal_measurer_run(SalMeasurer *measurer, const double *slots, size_t n, SalReading *readings,
                      GCancellable *cancellable)
{
    const SalModel *model = measurer->model;
    const size_t m = model->n_measurements;
    g_array_set_size(measurer->measured, n * m);
    const SalTrials trials = {slots, n, &g_array_index(measurer->measured, SalReading, 0),
                              cancellable};
    for (size_t e = 0; e < measurer->experiments->len; e++) {
        SalExperiment *experiment = measurer->experiments->pdata[e];
        if (!g_cancellable_is_cancelled(cancellable))
            experiment->run(experiment, &trials);
    }

    for (size_t i = 0; i < n; i++) {
        check_period(model, slots + i * sal_model_n_slots(model), trials.readings + i * m);
        memcpy(measurer->inputs, slots + i * sal_model_n_slots(model),
               model->n_parameters * sizeof *slots);
        for (size_t k = 0; k < m; k++)
            measurer->inputs[model->n_parameters + k] = trials.readings[i * m + k].value;
        sal_machine_set_parameters(measurer->machine, measurer->inputs);
        sal_machine_run(measurer->machine, 0, NULL, measurer->outputs);
        for (size_t f = 0; f < measurer->n_formulas; f++)
            readings[i * measurer->n_formulas + f] =
                read_formula(measurer, f, trials.readings + i * m);
    }
    return !g_cancellable_is_cancelled(cancellable);
}

const SalReading *sal_measurer_get_measurements(const SalMeasurer *measurer)
{
    return &g_array_index(measurer->measured, SalReading, 0);
}
