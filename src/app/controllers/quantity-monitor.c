#include "app/controllers/quantity-monitor.h"

#include "app/controllers/worker.h"
#include "model/settings.h"

/* During a drag, an answer that is nearly ready is worth finishing. */
#define GRACE_MS 100

typedef struct {
    SalModel *model;
    SalExploration *exploration;
    SalMeasurer *measurer; /* in the worker's memory, which is a request that it has compiled */
} Request;

typedef struct {
    SalModel *model;
    SalReading *readings; /* the quantities', and then those of the measured conditions */
    SalTruth *truths;     /* for each condition; all zero if it is not measured */
} Result;

struct _SalQuantityMonitor {
    GObject parent;
    SalDocument *document;
    SalWorker *worker;
    Request *last;
    Result *result;
    bool is_stale;
};

G_DEFINE_FINAL_TYPE(SalQuantityMonitor, sal_quantity_monitor, G_TYPE_OBJECT)

static guint changed;

static Request *request_new(const SalModel *model, const SalExploration *exploration)
{
    const Request request = {sal_model_ref(model), sal_exploration_copy(exploration)};
    return g_memdup2(&request, sizeof request);
}

static void request_free(void *data)
{
    Request *request = data;
    sal_measurer_free(request->measurer);
    sal_model_unref(request->model);
    sal_exploration_free(request->exploration);
    g_free(request);
}

static void result_free(void *data)
{
    Result *result = data;
    for (size_t c = 0; c < result->model->n_conditions; c++)
        sal_truth_clear(&result->truths[c]);
    g_free(result->truths);
    g_free(result->readings);
    sal_model_unref(result->model);
    g_free(result);
}

static bool have_same_run(const SalExploration *a, const SalExploration *b)
{
    return sal_numbers_equal(&a->span, &b->span, 1) && a->tolerance == b->tolerance;
}

bool sal_explorations_measure_alike(const SalExploration *a, const SalExploration *b)
{
    return have_same_run(a, b) &&
           sal_numbers_equal(a->values->slots, b->values->slots, a->values->n_slots);
}

static GArray *list_formulas(const SalModel *model)
{
    GArray *formulas = g_array_new(FALSE, FALSE, sizeof(SalExpr));
    for (size_t q = 0; q < model->n_quantities; q++)
        g_array_append_val(formulas, model->quantities[q].expr);
    for (size_t c = 0; c < model->n_conditions; c++)
        if (model->conditions[c].is_measured)
            sal_condition_list_formulas(&model->conditions[c], formulas);
    return formulas;
}

static void run(SalWorker *worker, const void *data, void **memory, GCancellable *cancellable)
{
    const Request *request = data;
    const SalModel *model = request->model;
    g_autoptr(GArray) formulas = list_formulas(model);
    Request *compiled = *memory;
    if (compiled == NULL || compiled->model != model ||
        !have_same_run(compiled->exploration, request->exploration)) {
        g_clear_pointer(memory, request_free);
        *memory = compiled = request_new(model, request->exploration);
        SalQuantitySpec spec = sal_quantity_spec(
            model, request->exploration, &g_array_index(formulas, SalExpr, 0), formulas->len);
        if (spec.tolerance == 0)
            spec.tolerance = SAL_READOUT_TOLERANCE;
        compiled->measurer = sal_measurer_new(&spec, SAL_ISA_SCALAR);
    }

    Result *result = g_new(Result, 1);
    *result = (Result){sal_model_ref(model), g_new(SalReading, formulas->len),
                       g_new0(SalTruth, model->n_conditions)};
    sal_measurer_run(compiled->measurer, request->exploration->values->slots, 1, result->readings,
                     cancellable);
    for (size_t c = 0, next = model->n_quantities; c < model->n_conditions; c++) {
        if (!model->conditions[c].is_measured)
            continue;
        result->truths[c] = sal_truth_from_readings(&model->conditions[c], result->readings + next);
        next += 1 + 2 * model->conditions[c].n_comparisons;
    }
    sal_worker_publish(worker, result);
}

static void receive(void *owner, void *result, bool is_current)
{
    SalQuantityMonitor *self = owner;
    g_clear_pointer(&self->result, result_free);
    self->result = result;
    self->is_stale = !is_current;
    g_signal_emit(self, changed, 0);
}

static const SalWorkerClass worker_class = {
    .run = run,
    .receive = receive,
    .free_request = request_free,
    .free_result = result_free,
    .free_memory = request_free,
    .grace_ms = GRACE_MS,
};

static void on_changed(SalQuantityMonitor *self)
{
    const SalModel *model = sal_document_get_model(self->document);
    const SalExploration *exploration = sal_document_get_exploration(self->document);
    const bool is_same_model = self->last != NULL && self->last->model == model;
    if (is_same_model && sal_explorations_measure_alike(self->last->exploration, exploration))
        return;
    if (!is_same_model)
        sal_worker_cancel(self->worker);
    g_clear_pointer(&self->last, request_free);
    self->last = request_new(model, exploration);
    self->is_stale = model->n_quantities > 0 || model->n_measurements > 0;
    if (!self->is_stale)
        return;
    sal_worker_submit(self->worker, request_new(model, exploration));
    g_signal_emit(self, changed, 0);
}

static void finalize(GObject *object)
{
    SalQuantityMonitor *self = SAL_QUANTITY_MONITOR(object);
    sal_worker_free(self->worker);
    g_clear_pointer(&self->last, request_free);
    g_clear_pointer(&self->result, result_free);
    g_object_unref(self->document);
    G_OBJECT_CLASS(sal_quantity_monitor_parent_class)->finalize(object);
}

static void sal_quantity_monitor_class_init(SalQuantityMonitorClass *class)
{
    G_OBJECT_CLASS(class)->finalize = finalize;
    changed = g_signal_new("changed", SAL_TYPE_QUANTITY_MONITOR, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                           NULL, G_TYPE_NONE, 0);
}

static void sal_quantity_monitor_init(SalQuantityMonitor *self)
{
    self->worker = sal_worker_new(&worker_class, self);
}

SalQuantityMonitor *sal_quantity_monitor_new(SalDocument *document)
{
    SalQuantityMonitor *self = g_object_new(SAL_TYPE_QUANTITY_MONITOR, NULL);
    self->document = g_object_ref(document);
    g_signal_connect_object(document, "changed", G_CALLBACK(on_changed), self, G_CONNECT_SWAPPED);
    on_changed(self);
    return self;
}

static const Result *get_result(SalQuantityMonitor *self)
{
    return self->result != NULL && self->result->model == sal_document_get_model(self->document)
               ? self->result
               : NULL;
}

const SalReading *sal_quantity_monitor_get_reading(SalQuantityMonitor *self, size_t quantity)
{
    return get_result(self) != NULL ? &self->result->readings[quantity] : NULL;
}

const SalTruth *sal_quantity_monitor_get_truth(SalQuantityMonitor *self, size_t condition)
{
    return get_result(self) != NULL ? &self->result->truths[condition] : NULL;
}

bool sal_quantity_monitor_is_stale(SalQuantityMonitor *self)
{
    return self->is_stale;
}
