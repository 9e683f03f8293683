/* A worker: one thread that computes the newest request, and hands results to the main loop.
 *
 * A new request replaces any that is waiting, and cancels the one that is running. Done at once,
 * that would leave a long drag with no picture at all. So a job that has published nothing yet may
 * go on for a grace period, which doubles each time that it proves too short. The worker knows
 * nothing of GTK. */
#pragma once

#include <gio/gio.h>
#include <stdbool.h>

typedef struct SalWorker SalWorker;

typedef struct {
    /* On the worker's thread. It calls sal_worker_publish() any number of times, quick results
     * first. `*memory` starts as NULL, and lasts from one job to the next. */
    void (*run)(SalWorker *worker, const void *request, void **memory, GCancellable *cancellable);

    /* On the main loop, with the newest result, which it takes. Those that it was too busy to see
     * are freed. `is_current` is false if there has been another request since. */
    void (*receive)(void *owner, void *result, bool is_current);

    GDestroyNotify free_request, free_result;
    GDestroyNotify free_memory; /* or NULL */
    unsigned grace_ms;          /* 0 cancels at once */
    bool is_background;         /* its thread, and those that it starts, yield to all others */
} SalWorkerClass;

/* `class` must outlive the worker. Results arrive on the caller's thread-default main context. */
SalWorker *sal_worker_new(const SalWorkerClass *class, void *owner);

/* Cancels, and waits for the thread. Nothing is received afterwards. */
void sal_worker_free(SalWorker *worker);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalWorker, sal_worker_free)

/* Takes `request`, and returns at once. */
void sal_worker_submit(SalWorker *worker, void *request);

/* Withdraws all requests. Nothing that they have published is received afterwards. */
void sal_worker_cancel(SalWorker *worker);

/* From `run` only. Takes `result`, and drops it if the job has been cancelled, since it may then be
 * incomplete. False if the job should stop. */
bool sal_worker_publish(SalWorker *worker, void *result);
