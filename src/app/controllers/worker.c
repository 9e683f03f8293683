#include "app/controllers/worker.h"

#ifdef __linux__
#include <sys/resource.h>
#endif

/* The longest that the last request of a drag waits behind an older one. */
#define MAX_GRACE_US (2 * G_TIME_SPAN_SECOND)
#define BACKGROUND_NICENESS 5

typedef struct {
    GSource source;
    SalWorker *worker;
} WakeSource;

struct SalWorker {
    const SalWorkerClass *class;
    void *owner;
    GThread *thread;
    GSource *wake_source; /* wakes the main loop for a result, or at the end of a job's grace */

    GMutex lock; /* over all that follows */
    GCond changed;
    bool is_closing;
    guint64 newest; /* requests are numbered from 1 */
    void *waiting;

    GCancellable *running; /* or NULL */
    guint64 running_number;
    gint64 grace, grace_end;
    bool has_published;

    void *result;
    guint64 result_number;
};

static void drop(void *data, GDestroyNotify free_data)
{
    if (data != NULL && free_data != NULL)
        free_data(data);
}

static gint64 first_grace(const SalWorker *worker)
{
    return worker->class->grace_ms * G_TIME_SPAN_MILLISECOND;
}

/* With the lock held: cancels an outdated job whose grace is over, and says when to wake the main
 * loop. */
static void supervise(SalWorker *worker)
{
    gint64 wake_time = -1;
    if (worker->waiting != NULL && worker->running != NULL &&
        !g_cancellable_is_cancelled(worker->running)) {
        if (worker->has_published) {
            g_cancellable_cancel(worker->running);
        } else if (g_get_monotonic_time() >= worker->grace_end) {
            g_cancellable_cancel(worker->running);
            worker->grace = MIN(2 * worker->grace, MAX_GRACE_US);
        } else {
            wake_time = worker->grace_end;
        }
    }
    g_source_set_ready_time(worker->wake_source, worker->result != NULL ? 0 : wake_time);
}

static gboolean on_wake(GSource *source, GSourceFunc callback, void *data)
{
    SalWorker *worker = ((WakeSource *)source)->worker;

    g_mutex_lock(&worker->lock);
    void *result = g_steal_pointer(&worker->result);
    const bool is_current = worker->result_number == worker->newest;
    supervise(worker);
    g_mutex_unlock(&worker->lock);

    if (result != NULL)
        worker->class->receive(worker->owner, result, is_current);
    return G_SOURCE_CONTINUE;
}

/* Waits for a request, and makes it the running job. NULL when the worker closes. */
static void *begin_job(SalWorker *worker, GCancellable **cancellable)
{
    g_mutex_lock(&worker->lock);
    g_clear_object(&worker->running);
    while (worker->waiting == NULL && !worker->is_closing)
        g_cond_wait(&worker->changed, &worker->lock);
    void *request = g_steal_pointer(&worker->waiting);
    if (request != NULL) {
        *cancellable = worker->running = g_cancellable_new();
        worker->running_number = worker->newest;
        worker->grace_end = g_get_monotonic_time() + worker->grace;
        worker->has_published = false;
    }
    g_mutex_unlock(&worker->lock);
    return request;
}

static void *work(void *data)
{
    SalWorker *worker = data;
#ifdef __linux__
    /* Elsewhere this would slow the whole process, not one thread. */
    if (worker->class->is_background)
        setpriority(PRIO_PROCESS, 0, BACKGROUND_NICENESS);
#endif
    void *memory = NULL;
    GCancellable *cancellable = NULL;
    for (void *request; (request = begin_job(worker, &cancellable)) != NULL;) {
        worker->class->run(worker, request, &memory, cancellable);
        worker->class->free_request(request);
    }
    drop(memory, worker->class->free_memory);
    return NULL;
}

SalWorker *sal_worker_new(const SalWorkerClass *class, void *owner)
{
    static GSourceFuncs wake_functions = {.dispatch = on_wake};

    SalWorker *worker = g_new0(SalWorker, 1);
    worker->class = class;
    worker->owner = owner;
    worker->grace = first_grace(worker);
    g_mutex_init(&worker->lock);
    g_cond_init(&worker->changed);
    worker->wake_source = g_source_new(&wake_functions, sizeof(WakeSource));
    ((WakeSource *)worker->wake_source)->worker = worker;
    g_source_attach(worker->wake_source, g_main_context_get_thread_default());
    worker->thread = g_thread_new("saltus-worker", work, worker);
    return worker;
}

void sal_worker_free(SalWorker *worker)
{
    sal_worker_cancel(worker);
    g_mutex_lock(&worker->lock);
    worker->is_closing = true;
    g_cond_signal(&worker->changed);
    g_mutex_unlock(&worker->lock);
    g_thread_join(worker->thread);

    g_source_destroy(worker->wake_source);
    g_source_unref(worker->wake_source);
    g_cond_clear(&worker->changed);
    g_mutex_clear(&worker->lock);
    g_free(worker);
}

void sal_worker_submit(SalWorker *worker, void *request)
{
    g_mutex_lock(&worker->lock);
    void *replaced = worker->waiting;
    worker->waiting = request;
    worker->newest++;
    supervise(worker);
    g_cond_signal(&worker->changed);
    g_mutex_unlock(&worker->lock);

    drop(replaced, worker->class->free_request);
}

void sal_worker_cancel(SalWorker *worker)
{
    g_mutex_lock(&worker->lock);
    void *request = g_steal_pointer(&worker->waiting);
    void *result = g_steal_pointer(&worker->result);
    g_cancellable_cancel(worker->running);
    g_mutex_unlock(&worker->lock);

    drop(request, worker->class->free_request);
    drop(result, worker->class->free_result);
}

bool sal_worker_publish(SalWorker *worker, void *result)
{
    g_mutex_lock(&worker->lock);
    void *unwanted = result;
    if (!g_cancellable_is_cancelled(worker->running)) {
        if (!worker->has_published) {
            /* The next job is probably as slow as this one. */
            const gint64 taken = g_get_monotonic_time() - (worker->grace_end - worker->grace);
            worker->grace = MIN(MAX(2 * taken, first_grace(worker)), worker->grace);
        }
        unwanted = worker->result;
        worker->result = result;
        worker->result_number = worker->running_number;
        worker->has_published = true;
        supervise(worker);
    }
    const bool goes_on = !g_cancellable_is_cancelled(worker->running);
    g_mutex_unlock(&worker->lock);

    drop(unwanted, worker->class->free_result);
    return goes_on;
}
