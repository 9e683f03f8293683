/* The haul of a search: guesses go in, and each orbit that they lead to is kept once. */
#pragma once

#include "analysis/orbits/chain.h"

typedef struct {
    SalChain *chain; /* closed, with its Jacobians and measures */
    SalOrbit *orbit;
    double blur; /* how far apart two computations of it may be, in units */
} SalCatch;

typedef struct {
    SalSetting *setting;
    GArray *catches;   /* SalCatch */
    GPtrArray *doubts; /* SalChain: nearly closed, and not pinned down */
    bool has_continuum;
    bool is_unresolved;
    bool is_full;
} SalHaul;

SalHaul *sal_haul_new(SalSetting *setting);
void sal_haul_free(SalHaul *haul);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalHaul, sal_haul_free)

static inline SalCatch *sal_haul_get(const SalHaul *haul, size_t k)
{
    return &g_array_index(haul->catches, SalCatch, k);
}

static inline bool sal_haul_must_stop(const SalHaul *haul)
{
    return haul->is_full || sal_setting_must_stop(haul->setting);
}

/* Both empty `guesses`. Far ones are closed roughly first, and most are expected to fail or to
 * coincide. A near one that fails leaves the search unresolved. */
void sal_haul_try_far(SalHaul *haul, GPtrArray *guesses);
void sal_haul_try_near(SalHaul *haul, GPtrArray *guesses);

/* Closes `guesses` roughly, and leaves one for each orbit that is not yet in the haul. */
void sal_haul_sift(SalHaul *haul, GPtrArray *guesses);

/* Drops families of orbits, and sorts the rest. */
void sal_haul_conclude(SalHaul *haul);
