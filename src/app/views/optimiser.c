#include "app/views/optimiser.h"

#include <glib/gi18n.h>

#include "app/controllers/quantity-monitor.h"
#include "app/controllers/worker.h"
#include "app/dialogs/optimise-dialog.h"
#include "app/document/number.h"
#include "app/widgets/widgets.h"
#include "figure/math/names.h"

/* Away from any edge the optimum is flat, and a slider is set to this share of its range. */
#define RESOLUTION 1e-4

#define PROGRESS_STEP 0.02

typedef struct {
    SalModel *model;
    SalExploration *exploration;
    size_t quantity;
    SalOptimumSpec goal;
} Request;

typedef struct {
    double fraction;
    bool is_final;
    SalOptimum optimum;
} Report;

struct _SalOptimiser {
    GtkBox parent;
    GtkProgressBar *progress;
    GtkWidget *stop;
    GtkLabel *verdict;
    SalDocument *document;
    SalWorker *worker;
    Request *shown; /* what the progress or the verdict is about, or NULL */
};

G_DEFINE_FINAL_TYPE(SalOptimiser, sal_optimiser, GTK_TYPE_BOX)

static Request *request_new(SalDocument *document, size_t quantity, const SalOptimumSpec *goal)
{
    Request request = {sal_model_ref(sal_document_get_model(document)),
                       sal_exploration_copy(sal_document_get_exploration(document)), quantity,
                       *goal};
    request.goal.conditions = g_memdup2(goal->conditions, goal->n_conditions * sizeof(size_t));
    return g_memdup2(&request, sizeof request);
}

static void request_free(void *data)
{
    Request *request = data;
    sal_model_unref(request->model);
    sal_exploration_free(request->exploration);
    g_free((size_t *)request->goal.conditions);
    g_free(request);
}

typedef struct {
    SalWorker *worker;
    Report report;
} Job;

static void on_progress(void *data, double fraction)
{
    Job *job = data;
    if (fraction < job->report.fraction + PROGRESS_STEP)
        return;
    job->report.fraction = fraction;
    sal_worker_publish(job->worker, g_memdup2(&job->report, sizeof job->report));
}

static void run(SalWorker *worker, const void *data, void **memory, GCancellable *cancellable)
{
    const Request *request = data;
    const SalQuantitySpec spec =
        sal_quantity_spec(request->model, request->exploration,
                          &request->model->quantities[request->quantity].expr, 1);
    Job job = {worker};
    SalOptimumSpec goal = request->goal;
    goal.progress = on_progress;
    goal.data = &job;
    job.report.is_final = sal_optimum_find(&spec, &goal, &job.report.optimum, cancellable);
    sal_worker_publish(worker, g_memdup2(&job.report, sizeof job.report));
}

static void show(SalOptimiser *self, bool is_searching, const char *verdict)
{
    gtk_widget_set_visible(GTK_WIDGET(self), self->shown != NULL);
    gtk_widget_set_visible(GTK_WIDGET(self->progress), is_searching);
    gtk_widget_set_visible(self->stop, is_searching);
    sal_label_show(self->verdict, verdict);
}

static void dismiss(SalOptimiser *self)
{
    sal_worker_cancel(self->worker);
    g_clear_pointer(&self->shown, request_free);
    show(self, false, NULL);
}

static void apply(SalOptimiser *self, const SalOptimum *optimum)
{
    const Request *request = self->shown;
    SalExploration *exploration =
        sal_exploration_copy(sal_document_get_exploration(self->document));
    const bool is_flat = !optimum->on_boundary && !optimum->on_condition && !optimum->on_cliff;
    for (size_t k = 0; k < request->goal.n_axes; k++) {
        const SalVary *axis = &request->goal.axes[k];
        const double resolution =
            RESOLUTION * fmin(sal_range_width(axis->range), fabs(optimum->best[k]));
        exploration->values->slots[axis->slot] = request->exploration->values->slots[axis->slot] =
            is_flat && resolution > 0 ? sal_number_round(optimum->best[k], resolution)
                                      : optimum->best[k];
    }
    g_autofree char *name = sal_name_text(request->model->quantities[request->quantity].name);
    g_autofree char *value = sal_number_display(optimum->reading.value, 4);
    g_autofree char *place = sal_optimum_describe_place(optimum);
    g_autofree char *found = g_strdup_printf(_("The best found is %s = %s."), name, value);
    g_autofree char *verdict = g_strjoin(" ", found, place, NULL);
    show(self, false, verdict);
    sal_document_take_exploration(self->document, exploration);
}

static void receive(void *owner, void *result, bool is_current)
{
    SalOptimiser *self = owner;
    g_autofree Report *report = result;
    if (!is_current || self->shown == NULL)
        return;
    if (!report->is_final) {
        gtk_progress_bar_set_fraction(self->progress, report->fraction);
    } else if (report->optimum.is_feasible) {
        apply(self, &report->optimum);
    } else {
        g_autofree char *name =
            sal_name_text(self->shown->model->quantities[self->shown->quantity].name);
        g_autofree char *verdict = g_strdup_printf(
            _("No point was found at which %s has a value and the conditions hold."), name);
        show(self, false, verdict);
    }
}

static const SalWorkerClass worker_class = {.run = run,
                                            .receive = receive,
                                            .free_request = request_free,
                                            .free_result = g_free,
                                            .is_background = true};

static void begin(gpointer owner, size_t quantity, const SalOptimumSpec *goal)
{
    SalOptimiser *self = owner;
    dismiss(self);
    self->shown = request_new(self->document, quantity, goal);
    gtk_progress_bar_set_fraction(self->progress, 0);
    show(self, true, NULL);
    sal_worker_submit(self->worker, request_new(self->document, quantity, goal));
}

/* A search, and its verdict, hold only for the values that they were of. */
static void on_changed(SalOptimiser *self)
{
    if (self->shown == NULL ||
        (self->shown->model == sal_document_get_model(self->document) &&
         sal_explorations_measure_alike(self->shown->exploration,
                                        sal_document_get_exploration(self->document))))
        return;
    if (gtk_widget_get_visible(self->stop))
        sal_document_tell(self->document,
                          _("The search was stopped, since the values have changed."));
    dismiss(self);
}

static void dispose(GObject *object)
{
    SalOptimiser *self = SAL_OPTIMISER(object);
    g_clear_pointer(&self->worker, sal_worker_free);
    g_clear_pointer(&self->shown, request_free);
    G_OBJECT_CLASS(sal_optimiser_parent_class)->dispose(object);
}

static void sal_optimiser_class_init(SalOptimiserClass *class)
{
    G_OBJECT_CLASS(class)->dispose = dispose;
}

static void sal_optimiser_init(SalOptimiser *self)
{
    self->worker = sal_worker_new(&worker_class, self);
    self->progress =
        g_object_new(GTK_TYPE_PROGRESS_BAR, "hexpand", TRUE, "valign", GTK_ALIGN_CENTER, NULL);
    self->stop = g_object_new(GTK_TYPE_BUTTON, "icon-name", "process-stop-symbolic", "has-frame",
                              FALSE, "tooltip-text", _("Stop the Search"), NULL);
    self->verdict = g_object_new(GTK_TYPE_LABEL, "wrap", TRUE, "xalign", 0.0, "hexpand", TRUE,
                                 "max-width-chars", 1, NULL);
    gtk_widget_add_css_class(GTK_WIDGET(self->verdict), "note");
    sal_widget_set_spoken_name(self->progress, _("Search for the best point"));
    sal_widget_set_spoken_name(self->stop, _("Stop the Search"));
    sal_connect(self->stop, "clicked", dismiss, self);
    gtk_box_append(GTK_BOX(self), GTK_WIDGET(self->progress));
    gtk_box_append(GTK_BOX(self), self->stop);
    gtk_box_append(GTK_BOX(self), GTK_WIDGET(self->verdict));
    show(self, false, NULL);
}

SalOptimiser *sal_optimiser_new(SalDocument *document)
{
    SalOptimiser *self = g_object_new(SAL_TYPE_OPTIMISER, "spacing", 6, "hexpand", FALSE, NULL);
    self->document = sal_widget_keep(self, document);
    sal_connect(document, "changed", on_changed, self);
    return self;
}

void sal_optimiser_ask(SalOptimiser *self, size_t quantity)
{
    sal_optimise_dialog_show(GTK_WINDOW(gtk_widget_get_root(GTK_WIDGET(self))), self->document,
                             quantity, begin, self);
}
