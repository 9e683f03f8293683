#include "app/controllers/slider-analysis.h"

#include <math.h>

#include "app/controllers/worker.h"
#include "scene/scene.h"

#define GRACE_MS 100

/* Branches start from the solutions at the present value, so another value may show more. The
 * search is repeated once the slider has rested for this long. */
#define REST_MS 400

/* Marks of one kind that are closer than this share of the range are one. */
#define SAME_MARK 1e-4

typedef struct {
    SalModel *model;
    SalExploration *exploration;
    size_t slot;
} Request;

typedef struct {
    SalBranchSet *branch_set;
    char *shortfall;
} Search;

struct _SalSliderAnalysis {
    GObject parent;
    SalDocument *document;
    Request *last; /* the document as it was last seen, and the slot in use */

    SalWorker *truth_worker;
    GArray *truths; /* or NULL */

    SalWorker *strip_worker;
    GPtrArray *strips; /* a GArray or NULL for each slot; or NULL */

    SalWorker *mark_worker;
    GArray *marks;
    char *shortfall;
    bool is_searching; /* for the first time with these other parameters */
    bool has_moved;    /* since the last search began */
    guint rest;
};

G_DEFINE_FINAL_TYPE(SalSliderAnalysis, sal_slider_analysis, G_TYPE_OBJECT)

static guint truths_changed, strips_changed, marks_changed;

static Request *request_new(SalDocument *document, size_t slot)
{
    const Request request = {sal_model_ref(sal_document_get_model(document)),
                             sal_exploration_copy(sal_document_get_exploration(document)), slot};
    return g_memdup2(&request, sizeof request);
}

static void request_free(void *data)
{
    Request *request = data;
    sal_model_unref(request->model);
    sal_exploration_free(request->exploration);
    g_free(request);
}

static void run_truths(SalWorker *worker, const void *data, void **memory,
                       GCancellable *cancellable)
{
    const Request *request = data;
    GArray *truths = g_array_new(false, false, sizeof(SalTruth));
    g_array_set_clear_func(truths, (GDestroyNotify)sal_truth_clear);
    for (size_t i = 0; i < request->model->n_conditions && !g_cancellable_is_cancelled(cancellable);
         i++) {
        const SalTruth truth =
            sal_condition_evaluate(request->model, request->exploration->values, i);
        g_array_append_val(truths, truth);
    }
    sal_worker_publish(worker, truths);
}

static void receive_truths(void *owner, void *result, bool is_current)
{
    SalSliderAnalysis *self = owner;
    g_clear_pointer(&self->truths, g_array_unref);
    self->truths = result;
    g_signal_emit(self, truths_changed, 0);
}

static void strip_free(void *strip)
{
    if (strip != NULL)
        g_array_unref(strip);
}

/* Whether either side of any comparison moves with this parameter. */
static bool matters(const SalModel *model, const SalExploration *exploration, size_t slot)
{
    g_autoptr(SalValues) values = sal_values_copy(exploration->values);
    values->slots[slot] = exploration->slider_ranges[slot].lo;
    g_auto(SalTruth) low = sal_condition_evaluate(model, values, exploration->condition);
    values->slots[slot] = exploration->slider_ranges[slot].hi;
    g_auto(SalTruth) high = sal_condition_evaluate(model, values, exploration->condition);
    for (size_t i = 0; i < low.n_comparisons; i++)
        if (low.comparisons[i].left != high.comparisons[i].left ||
            low.comparisons[i].right != high.comparisons[i].right)
            return true;
    return false;
}

static bool is_partial(const GArray *strip, SalRange range)
{
    if (strip->len != 1)
        return strip->len > 1;
    const SalRange stretch = g_array_index(strip, SalRange, 0);
    return stretch.lo > range.lo || stretch.hi < range.hi;
}

static void run_strips(SalWorker *worker, const void *data, void **memory,
                       GCancellable *cancellable)
{
    const Request *request = data;
    const SalExploration *exploration = request->exploration;
    GPtrArray *strips = g_ptr_array_new_with_free_func(strip_free);
    const size_t n = MIN(request->model->n_parameters, SAL_MAX_STRIPS);
    for (size_t slot = 0; slot < n && !g_cancellable_is_cancelled(cancellable); slot++) {
        const SalRange range = exploration->slider_ranges[slot];
        GArray *strip = sal_condition_scan(request->model, exploration->values,
                                           exploration->condition, slot, range, cancellable);
        if (!is_partial(strip, range) && !matters(request->model, exploration, slot))
            g_clear_pointer(&strip, g_array_unref);
        g_ptr_array_add(strips, strip);
    }
    sal_worker_publish(worker, strips);
}

static void receive_strips(void *owner, void *result, bool is_current)
{
    SalSliderAnalysis *self = owner;
    g_clear_pointer(&self->strips, g_ptr_array_unref);
    self->strips = result;
    g_signal_emit(self, strips_changed, 0);
}

static void search_free(void *data)
{
    Search *search = data;
    sal_branch_set_free(search->branch_set);
    g_free(search->shortfall);
    g_free(search);
}

static void run_marks(SalWorker *worker, const void *data, void **memory, GCancellable *cancellable)
{
    const Request *request = data;
    const SalBranchSpec spec = {.values = request->exploration->values,
                                .parameter = request->slot,
                                .range = request->exploration->slider_ranges[request->slot],
                                .tolerance = request->exploration->tolerance,
                                .widely = true};
    Search *search = g_new0(Search, 1);
    g_autoptr(SalBranchFinder) branch_finder = sal_branch_finder_new(request->model);
    search->branch_set = sal_branch_finder_run(branch_finder, &spec, cancellable);
    search->shortfall = sal_branch_set_describe_status(search->branch_set, request->model);
    sal_worker_publish(worker, search);
}

static void add_marks(GArray *marks, const SalBifurcation *found, size_t n_found, SalRange range)
{
    for (size_t i = 0; i < n_found; i++) {
        const SalThresholdMark mark = {found[i].kind, found[i].value};
        bool is_known = false;
        size_t place = 0;
        for (size_t j = 0; j < marks->len; j++) {
            const SalThresholdMark *other = &g_array_index(marks, SalThresholdMark, j);
            is_known |= other->kind == mark.kind &&
                        fabs(other->value - mark.value) < SAME_MARK * (range.hi - range.lo);
            place += other->value < mark.value;
        }
        if (!is_known)
            g_array_insert_val(marks, place, mark);
    }
}

static void search_marks(SalSliderAnalysis *self)
{
    self->has_moved = false;
    sal_worker_submit(self->mark_worker, request_new(self->document, self->last->slot));
}

static gboolean on_rest(void *data)
{
    SalSliderAnalysis *self = data;
    self->rest = 0;
    if (!self->is_searching)
        search_marks(self);
    return G_SOURCE_REMOVE;
}

static void receive_marks(void *owner, void *result, bool is_current)
{
    SalSliderAnalysis *self = owner;
    Search *search = result;
    const SalBranchSet *branch_set = search->branch_set;
    add_marks(self->marks, branch_set->bifurcations, branch_set->n_bifurcations, branch_set->range);
    add_marks(self->marks, branch_set->cycle_bifurcations, branch_set->n_cycle_bifurcations,
              branch_set->range);
    g_free(self->shortfall);
    self->shortfall = g_steal_pointer(&search->shortfall);
    self->is_searching = false;
    search_free(search);
    if (self->has_moved && self->rest == 0)
        search_marks(self);
    g_signal_emit(self, marks_changed, 0);
}

static const SalWorkerClass truth_class = {
    run_truths, receive_truths, request_free, (GDestroyNotify)g_array_unref, NULL, GRACE_MS};
static const SalWorkerClass strip_class = {
    run_strips, receive_strips, request_free,         (GDestroyNotify)g_ptr_array_unref,
    NULL,       GRACE_MS,       .is_background = true};
static const SalWorkerClass mark_class = {run_marks, receive_marks, request_free, search_free,
                                          .is_background = true};

static void restart_marks(SalSliderAnalysis *self)
{
    sal_worker_cancel(self->mark_worker);
    g_clear_handle_id(&self->rest, g_source_remove);
    g_array_set_size(self->marks, 0);
    g_clear_pointer(&self->shortfall, g_free);
    self->is_searching = self->last->slot < self->last->model->n_parameters;
    if (self->is_searching)
        search_marks(self);
    g_signal_emit(self, marks_changed, 0);
}

static void update_truths(SalSliderAnalysis *self)
{
    if (self->last->model->n_conditions > 0)
        sal_worker_submit(self->truth_worker, request_new(self->document, 0));
}

static void update_strips(SalSliderAnalysis *self, bool is_another_question)
{
    if (is_another_question) {
        sal_worker_cancel(self->strip_worker);
        receive_strips(self, NULL, true);
    }
    if (self->last->exploration->condition < self->last->model->n_conditions)
        sal_worker_submit(self->strip_worker, request_new(self->document, 0));
}

/* The parameter of the same name in a new model, or else the one that its diagrams vary. */
static size_t carry_slot(const Request *old, const Request *new)
{
    size_t slot = 0;
    if (old != NULL && old->slot < old->model->n_parameters &&
        sal_model_find_slot(new->model, sal_model_slot_name(old->model, old->slot), &slot) &&
        slot < new->model->n_parameters)
        return slot;
    slot = sal_exploration_get_vary(new->exploration, new->model, 0).slot;
    return slot < new->model->n_parameters ? slot : 0;
}

static void follow_values(SalSliderAnalysis *self, const Request *old)
{
    const SalExploration *before = old->exploration, *now = self->last->exploration;
    size_t n_moved = 0, moved = 0;
    bool has_other_ranges = false;
    for (size_t i = 0; i < old->model->n_parameters; i++) {
        has_other_ranges |= before->slider_ranges[i].lo != now->slider_ranges[i].lo ||
                            before->slider_ranges[i].hi != now->slider_ranges[i].hi;
        if (before->values->slots[i] != now->values->slots[i]) {
            n_moved++;
            moved = i;
        }
    }
    if (n_moved > 0)
        update_truths(self);
    if (n_moved > 0 || has_other_ranges || before->condition != now->condition)
        update_strips(self, before->condition != now->condition);

    self->last->slot = n_moved == 1 ? moved : old->slot;
    if (n_moved > 1 || self->last->slot != old->slot || has_other_ranges) {
        restart_marks(self);
    } else if (n_moved == 1) {
        self->has_moved = true;
        g_clear_handle_id(&self->rest, g_source_remove);
        self->rest = g_timeout_add(REST_MS, on_rest, self);
    }
}

static void start_afresh(SalSliderAnalysis *self, const Request *old)
{
    self->last->slot = carry_slot(old, self->last);
    sal_worker_cancel(self->truth_worker);
    receive_truths(self, NULL, true);
    update_truths(self);
    update_strips(self, true);
    restart_marks(self);
}

static void on_changed(SalSliderAnalysis *self)
{
    Request *old = self->last;
    self->last = request_new(self->document, 0);
    if (old->model != self->last->model)
        start_afresh(self, old);
    else
        follow_values(self, old);
    request_free(old);
}

static void on_replaced(SalSliderAnalysis *self)
{
    sal_slider_analysis_use(self, carry_slot(NULL, self->last));
}

static void sal_slider_analysis_finalize(GObject *object)
{
    SalSliderAnalysis *self = SAL_SLIDER_ANALYSIS(object);
    sal_worker_free(self->truth_worker);
    sal_worker_free(self->strip_worker);
    sal_worker_free(self->mark_worker);
    g_clear_handle_id(&self->rest, g_source_remove);
    g_clear_pointer(&self->strips, g_ptr_array_unref);
    g_clear_pointer(&self->truths, g_array_unref);
    g_array_unref(self->marks);
    g_free(self->shortfall);
    request_free(self->last);
    g_object_unref(self->document);
    G_OBJECT_CLASS(sal_slider_analysis_parent_class)->finalize(object);
}

static guint add_signal(const char *name)
{
    return g_signal_new(name, SAL_TYPE_SLIDER_ANALYSIS, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                        G_TYPE_NONE, 0);
}

static void sal_slider_analysis_class_init(SalSliderAnalysisClass *class)
{
    G_OBJECT_CLASS(class)->finalize = sal_slider_analysis_finalize;
    truths_changed = add_signal("truths-changed");
    strips_changed = add_signal("strips-changed");
    marks_changed = add_signal("marks-changed");
}

static void sal_slider_analysis_init(SalSliderAnalysis *self)
{
    self->truth_worker = sal_worker_new(&truth_class, self);
    self->strip_worker = sal_worker_new(&strip_class, self);
    self->mark_worker = sal_worker_new(&mark_class, self);
    self->marks = g_array_new(false, false, sizeof(SalThresholdMark));
}

SalSliderAnalysis *sal_slider_analysis_new(SalDocument *document)
{
    SalSliderAnalysis *self = g_object_new(SAL_TYPE_SLIDER_ANALYSIS, NULL);
    self->document = g_object_ref(document);
    self->last = request_new(document, 0);
    start_afresh(self, NULL);
    g_signal_connect_object(document, "changed", G_CALLBACK(on_changed), self, G_CONNECT_SWAPPED);
    g_signal_connect_object(document, "replaced", G_CALLBACK(on_replaced), self, G_CONNECT_SWAPPED);
    return self;
}

const SalTruth *sal_slider_analysis_get_truth(SalSliderAnalysis *self, size_t condition)
{
    return self->truths != NULL && condition < self->truths->len
               ? &g_array_index(self->truths, SalTruth, condition)
               : NULL;
}

const GArray *sal_slider_analysis_get_strip(SalSliderAnalysis *self, size_t slot)
{
    return self->strips != NULL && slot < self->strips->len ? self->strips->pdata[slot] : NULL;
}

void sal_slider_analysis_use(SalSliderAnalysis *self, size_t slot)
{
    if (slot == self->last->slot || slot >= self->last->model->n_parameters)
        return;
    self->last->slot = slot;
    restart_marks(self);
}

bool sal_slider_analysis_get_used(SalSliderAnalysis *self, size_t *slot)
{
    *slot = self->last->slot;
    return *slot < self->last->model->n_parameters;
}

const SalThresholdMark *sal_slider_analysis_get_marks(SalSliderAnalysis *self, size_t *n_marks)
{
    *n_marks = self->marks->len;
    return (const SalThresholdMark *)(void *)self->marks->data;
}

bool sal_slider_analysis_is_searching(SalSliderAnalysis *self)
{
    return self->is_searching;
}

const char *sal_slider_analysis_get_shortfall(SalSliderAnalysis *self)
{
    return self->shortfall;
}
