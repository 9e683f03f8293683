/* Computes the cloud of starts on a thread, and again whenever the dynamics change. */
#pragma once

#include "scene/scene.h"

typedef struct SalCloudWorker SalCloudWorker;

/* Called on the main loop when there is a new cloud. It must not free the cloud worker. */
typedef void (*SalCloudWorkerFunc)(void *owner);

SalCloudWorker *sal_cloud_worker_new(SalCloudWorkerFunc arrived, void *owner);
void sal_cloud_worker_free(SalCloudWorker *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalCloudWorker, sal_cloud_worker_free)

/* The starts are spread anew only if the model, its values or the span differ from before, so
 * panning and zooming show the same points. */
void sal_cloud_worker_follow(SalCloudWorker *self, const SalScene *scene, SalRange span);

bool sal_cloud_worker_is_ready(const SalCloudWorker *self);

/* The states at `t`, which last until the next call. */
const double *sal_cloud_worker_get_states(SalCloudWorker *self, double t, size_t *n_states);
