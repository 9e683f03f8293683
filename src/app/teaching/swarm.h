/* A swarm: a cloud that is computed on a thread, and again whenever the dynamics change. */
#pragma once

#include "figure/scene.h"

typedef struct SalSwarm SalSwarm;

/* Called on the main loop when there is a new cloud. It must not free the swarm. */
typedef void (*SalSwarmFunc)(void *owner);

SalSwarm *sal_swarm_new(SalSwarmFunc arrived, void *owner);
void sal_swarm_free(SalSwarm *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalSwarm, sal_swarm_free)

/* The starts are spread anew only if the model, its values or the span differ from before, so
 * panning and zooming show the same points. */
void sal_swarm_follow(SalSwarm *self, const SalScene *scene, SalRange span);

bool sal_swarm_is_ready(const SalSwarm *self);

/* The states at `t`, which last until the next call. */
const double *sal_swarm_get_states(SalSwarm *self, double t, size_t *n_states);
