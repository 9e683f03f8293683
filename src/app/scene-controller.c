#include "app/scene-controller.h"

#include "app/worker.h"
#include "scene/results.h"

/* First findings that took less than this are waited for, so that periodic solutions do not blink
 * during a drag. */
#define BRIEF_MS 30
#define PICTURE_GRACE_MS 60
#define BURST_MS 500

typedef struct {
    SalModel *model;
    SalExploration *exploration;
    unsigned views;
    SalScene *previous; /* or NULL */
} Request;

/* A request for a slow stage, or a result of one. */
typedef struct {
    SalScene *scene;
    SalStage stage;
    double fraction;
    bool is_last;
} Parcel;

typedef enum {
    IDLE,
    WORKING,
    STOPPED,
} Activity;

typedef struct {
    SalWorker *worker;
    SalScene *scene; /* that it last began on, or NULL */
    Activity activity;
    gint64 began;
    double fraction;
} Bench;

struct _SalSceneController {
    GObject parent;
    SalDocument *document;
    unsigned views;
    Bench benches[SAL_N_STAGES];

    SalScene *newest, *shown;
    bool newest_is_current;
    bool findings_are_brief;
    guint hold, burst; /* timeouts */

    SalStyle style;
    SalOverlay overlay;
    SalFrame *cursor_frame; /* owns the cursor's state */
};

G_DEFINE_FINAL_TYPE(SalSceneController, sal_scene_controller, G_TYPE_OBJECT)

enum {
    SCENE_CHANGED,
    WORK_CHANGED,
    OVERLAY_CHANGED,
    STYLE_CHANGED,
    N_SIGNALS,
};
static guint signals[N_SIGNALS];

static void set_scene(SalScene **field, const SalScene *scene)
{
    SalScene *old = *field;
    *field = scene != NULL ? sal_scene_ref(scene) : NULL;
    g_clear_pointer(&old, sal_scene_unref);
}

static void request_free(void *data)
{
    Request *request = data;
    sal_model_unref(request->model);
    sal_exploration_free(request->exploration);
    set_scene(&request->previous, NULL);
    g_free(request);
}

static Parcel *parcel_new(const SalScene *scene, SalStage stage, double fraction, bool is_last)
{
    return g_memdup2(&(Parcel){sal_scene_ref(scene), stage, fraction, is_last}, sizeof(Parcel));
}

static void parcel_free(void *data)
{
    Parcel *parcel = data;
    sal_scene_unref(parcel->scene);
    g_free(parcel);
}

static SalSceneBuilder *get_builder(void **memory)
{
    if (*memory == NULL)
        *memory = sal_scene_builder_new();
    return *memory;
}

static void run_quick(SalWorker *worker, const void *data, void **memory, GCancellable *cancellable)
{
    const Request *request = data;
    const SalSceneRequest wanted = {.model = request->model,
                                    .exploration = request->exploration,
                                    .views = request->views,
                                    .findings = true};
    SalScene *scene =
        sal_scene_builder_begin(get_builder(memory), &wanted, request->previous, cancellable);
    if (scene != NULL)
        sal_worker_publish(worker, scene);
}

typedef struct {
    SalWorker *worker;
    SalStage stage;
} Reporter;

static void report(void *data, const SalScene *scene, double fraction)
{
    const Reporter *reporter = data;
    sal_worker_publish(reporter->worker, parcel_new(scene, reporter->stage, fraction, false));
}

static void run_slow(SalWorker *worker, const void *data, void **memory, GCancellable *cancellable)
{
    const Parcel *request = data;
    g_autoptr(SalScene) scene =
        sal_scene_builder_advance(get_builder(memory), request->scene, request->stage, report,
                                  &(Reporter){worker, request->stage}, cancellable);
    if (scene != NULL)
        sal_worker_publish(worker, parcel_new(scene, request->stage, 1, true));
}

static void show_newest(SalSceneController *self)
{
    g_clear_handle_id(&self->hold, g_source_remove);
    if (self->shown != self->newest) {
        set_scene(&self->shown, self->newest);
        self->overlay.has_finding = false;
        g_signal_emit(self, signals[SCENE_CHANGED], 0);
    }
    g_signal_emit(self, signals[WORK_CHANGED], 0);
}

static gboolean on_hold_over(void *data)
{
    SalSceneController *self = data;
    self->hold = 0;
    self->findings_are_brief = false;
    show_newest(self);
    return G_SOURCE_REMOVE;
}

static void begin_stage(SalSceneController *self, SalStage stage)
{
    Bench *bench = &self->benches[stage];
    set_scene(&bench->scene, self->newest);
    bench->activity = WORKING;
    bench->began = g_get_monotonic_time();
    bench->fraction = 0;
    sal_worker_submit(bench->worker, parcel_new(self->newest, stage, 0, false));
}

static void schedule(SalSceneController *self, SalStage stage)
{
    Bench *bench = &self->benches[stage];
    if (!sal_scene_needs(self->newest, stage)) {
        sal_worker_cancel(bench->worker);
        set_scene(&bench->scene, NULL);
        bench->activity = IDLE;
    } else if (bench->activity == IDLE ||
               !sal_scene_shares_stage(self->newest, bench->scene, stage)) {
        begin_stage(self, stage);
    }
}

static bool awaits_findings(SalSceneController *self)
{
    return sal_scene_controller_is_working(self, SAL_STAGE_FINDINGS) &&
           sal_scene_get_findings(self->newest) == NULL;
}

static void receive_quick(void *owner, void *result, bool is_current)
{
    SalSceneController *self = owner;
    g_autoptr(SalScene) scene = result;
    /* Slow results may have come since the request was made. */
    g_autoptr(SalScene) merged = self->newest != NULL ? sal_scene_merge(scene, self->newest) : NULL;
    set_scene(&self->newest, merged != NULL ? merged : scene);
    self->newest_is_current = is_current;
    sal_scene_controller_set_cursor(self, NULL, NULL);
    for (SalStage stage = SAL_STAGE_FINDINGS; stage < SAL_N_STAGES; stage++)
        schedule(self, stage);

    if (!self->findings_are_brief || !awaits_findings(self))
        show_newest(self);
    else if (self->hold == 0)
        self->hold = g_timeout_add(BRIEF_MS, on_hold_over, self);
}

static void receive_slow(void *owner, void *result, bool is_current)
{
    SalSceneController *self = owner;
    Parcel *parcel = result;
    Bench *bench = &self->benches[parcel->stage];
    const bool was_awaited = parcel->stage == SAL_STAGE_FINDINGS && awaits_findings(self);
    g_autoptr(SalScene) merged = sal_scene_merge(self->newest, parcel->scene);
    if (merged != NULL)
        set_scene(&self->newest, merged);
    if (is_current) {
        bench->fraction = parcel->fraction;
        bench->activity = parcel->is_last ? IDLE : WORKING;
        if (was_awaited)
            self->findings_are_brief =
                g_get_monotonic_time() - bench->began < BRIEF_MS * G_TIME_SPAN_MILLISECOND;
    }
    parcel_free(parcel);
    if (self->hold == 0 || !awaits_findings(self))
        show_newest(self);
}

#define FREE_BUILDER ((GDestroyNotify)sal_scene_builder_free)
static const SalWorkerClass quick_class = {run_quick,    receive_quick,
                                           request_free, (GDestroyNotify)sal_scene_unref,
                                           FREE_BUILDER, PICTURE_GRACE_MS};
static const SalWorkerClass findings_class = {run_slow, receive_slow, parcel_free, parcel_free,
                                              FREE_BUILDER};
static const SalWorkerClass long_class = {run_slow,    receive_slow, parcel_free,
                                          parcel_free, FREE_BUILDER, .is_background = true};

static void request_scene(SalSceneController *self)
{
    if (self->views == 0)
        return;
    Request *request = g_new0(Request, 1);
    request->model = sal_model_ref(sal_document_get_model(self->document));
    request->exploration = sal_exploration_copy(sal_document_get_exploration(self->document));
    request->views = self->views;
    set_scene(&request->previous, self->newest);
    sal_worker_submit(self->benches[SAL_STAGE_QUICK].worker, request);
    self->newest_is_current = false;
    g_signal_emit(self, signals[WORK_CHANGED], 0);
}

static gboolean end_burst(void *data)
{
    SalSceneController *self = data;
    self->burst = 0;
    sal_document_end_gesture(self->document);
    return G_SOURCE_REMOVE;
}

static void sal_scene_controller_finalize(GObject *object)
{
    SalSceneController *self = SAL_SCENE_CONTROLLER(object);
    for (SalStage stage = 0; stage < SAL_N_STAGES; stage++) {
        sal_worker_free(self->benches[stage].worker);
        set_scene(&self->benches[stage].scene, NULL);
    }
    g_clear_handle_id(&self->hold, g_source_remove);
    g_clear_handle_id(&self->burst, g_source_remove);
    set_scene(&self->newest, NULL);
    set_scene(&self->shown, NULL);
    g_clear_pointer(&self->cursor_frame, sal_frame_unref);
    g_object_unref(self->document);
    G_OBJECT_CLASS(sal_scene_controller_parent_class)->finalize(object);
}

static void sal_scene_controller_class_init(SalSceneControllerClass *class)
{
    static const char *const names[N_SIGNALS] = {"scene-changed", "work-changed", "overlay-changed",
                                                 "style-changed"};
    G_OBJECT_CLASS(class)->finalize = sal_scene_controller_finalize;
    for (size_t i = 0; i < N_SIGNALS; i++)
        signals[i] = g_signal_new(names[i], SAL_TYPE_SCENE_CONTROLLER, G_SIGNAL_RUN_LAST, 0, NULL,
                                  NULL, NULL, G_TYPE_NONE, 0);
}

static void sal_scene_controller_init(SalSceneController *self)
{
    self->benches[SAL_STAGE_QUICK].worker = sal_worker_new(&quick_class, self);
    self->benches[SAL_STAGE_FINDINGS].worker = sal_worker_new(&findings_class, self);
    self->benches[SAL_STAGE_BRANCHES].worker = sal_worker_new(&long_class, self);
    self->benches[SAL_STAGE_SWEEPS].worker = sal_worker_new(&long_class, self);
}

SalSceneController *sal_scene_controller_new(SalDocument *document)
{
    SalSceneController *self = g_object_new(SAL_TYPE_SCENE_CONTROLLER, NULL);
    self->document = g_object_ref(document);
    g_signal_connect_object(document, "changed", G_CALLBACK(request_scene), self,
                            G_CONNECT_SWAPPED);
    return self;
}

SalDocument *sal_scene_controller_get_document(SalSceneController *self)
{
    return self->document;
}

void sal_scene_controller_set_views(SalSceneController *self, unsigned views)
{
    if (views == self->views)
        return;
    self->views = views;
    request_scene(self);
}

const SalScene *sal_scene_controller_get_scene(SalSceneController *self)
{
    return self->shown;
}

bool sal_scene_controller_is_complete(SalSceneController *self, SalStage stage)
{
    return self->newest_is_current && self->shown == self->newest &&
           (stage == SAL_STAGE_QUICK || !sal_scene_needs(self->shown, stage));
}

bool sal_scene_controller_is_working(SalSceneController *self, SalStage stage)
{
    return self->benches[stage].activity == WORKING;
}

double sal_scene_controller_get_progress(SalSceneController *self)
{
    return self->benches[SAL_STAGE_SWEEPS].fraction;
}

void sal_scene_controller_stop(SalSceneController *self, SalStage stage)
{
    if (!sal_scene_controller_is_working(self, stage))
        return;
    sal_worker_cancel(self->benches[stage].worker);
    self->benches[stage].activity = STOPPED;
    g_signal_emit(self, signals[WORK_CHANGED], 0);
}

void sal_scene_controller_resume(SalSceneController *self, SalStage stage)
{
    if (!sal_scene_controller_is_stopped(self, stage))
        return;
    const double fraction = self->benches[stage].fraction;
    begin_stage(self, stage);
    self->benches[stage].fraction = fraction;
    g_signal_emit(self, signals[WORK_CHANGED], 0);
}

bool sal_scene_controller_is_stopped(SalSceneController *self, SalStage stage)
{
    return self->benches[stage].activity == STOPPED;
}

const SalStyle *sal_scene_controller_get_style(SalSceneController *self)
{
    return &self->style;
}

void sal_scene_controller_set_style(SalSceneController *self, const SalStyle *style)
{
    self->style = *style;
    g_signal_emit(self, signals[STYLE_CHANGED], 0);
}

const SalOverlay *sal_scene_controller_get_overlay(SalSceneController *self)
{
    return &self->overlay;
}

void sal_scene_controller_set_cursor(SalSceneController *self, const SalFrame *frame,
                                     const SalHit *hit)
{
    const bool has_hit = hit != NULL && hit->kind != SAL_HIT_NONE;
    if (!has_hit && self->cursor_frame == NULL)
        return;
    g_autoptr(SalFrame) old = self->cursor_frame;
    self->cursor_frame = has_hit ? sal_frame_ref(frame) : NULL;
    self->overlay.cursor = has_hit ? *hit : (SalHit){0};
    g_signal_emit(self, signals[OVERLAY_CHANGED], 0);
}

void sal_scene_controller_set_finding(SalSceneController *self, bool has_finding, size_t finding)
{
    if (has_finding == self->overlay.has_finding && finding == self->overlay.finding)
        return;
    self->overlay.has_finding = has_finding;
    self->overlay.finding = finding;
    g_signal_emit(self, signals[OVERLAY_CHANGED], 0);
}

void sal_scene_controller_set_playback(SalSceneController *self, const SalOverlay *playback)
{
    SalOverlay overlay = *playback;
    overlay.cursor = self->overlay.cursor;
    overlay.has_finding = self->overlay.has_finding;
    overlay.finding = self->overlay.finding;
    self->overlay = overlay;
    g_signal_emit(self, signals[OVERLAY_CHANGED], 0);
}

void sal_scene_controller_extend_burst(SalSceneController *self)
{
    if (self->burst == 0)
        sal_document_begin_gesture(self->document);
    g_clear_handle_id(&self->burst, g_source_remove);
    self->burst = g_timeout_add(BURST_MS, end_burst, self);
}
