/* A chain: legs in a ring, each meant to finish where the next starts. It is the unknown of
 * multiple shooting, and with one leg of single shooting. */
#pragma once

#include "analysis/orbits/shooter.h"

/* The linear systems are dense, so these bound time and memory. */
#define SAL_MAX_UNKNOWNS 1000
#define SAL_MAX_LEGS 256

typedef enum {
    SAL_CHAIN_TIMED,     /* its legs end at times */
    SAL_CHAIN_IMPULSIVE, /* its last leg ends at an impulse */
    SAL_CHAIN_CYCLE,     /* its last leg ends at a plane, and none at an impulse */
    SAL_CHAIN_REST,      /* an equilibrium: one leg that is not run, whose finish is the rate */
} SalChainKind;

typedef struct {
    SalChainKind kind;
    SalLeg **legs; /* owned; all on one mesh */
    size_t n_legs;
    unsigned level; /* of the mesh */
} SalChain;

/* Takes `first`, which may be NULL. */
SalChain *sal_chain_new(SalChainKind kind, SalLeg *first);

/* Copies the first `n_legs` legs as sal_leg_copy() does. */
SalChain *sal_chain_copy(const SalSetting *setting, const SalChain *chain, size_t n_legs);
void sal_chain_free(SalChain *chain);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalChain, sal_chain_free)

/* An array that owns the chains put in it. */
GPtrArray *sal_chains_new(void);

/* Takes `leg`. */
void sal_chain_append(SalChain *chain, SalLeg *leg);

/* Makes leg `first` the first. It must start at one of the orbit's points. */
void sal_chain_rotate(SalChain *chain, size_t first);

/* Moves all legs to the mesh for the setting's values and the chain's level. */
void sal_chain_remesh(const SalSetting *setting, SalChain *chain);

static inline SalLeg *sal_chain_next(const SalChain *chain, size_t k)
{
    return chain->legs[k + 1 < chain->n_legs ? k + 1 : 0];
}

static inline SalLeg *sal_chain_previous(const SalChain *chain, size_t k)
{
    return chain->legs[(k > 0 ? k : chain->n_legs) - 1];
}

static inline size_t sal_chain_size(const SalChain *chain)
{
    return chain->n_legs * chain->legs[0]->size;
}

/* Whether leg `k` starts at one of SalOrbit.points, and how many legs do; none in a cycle. */
bool sal_chain_is_point(const SalChain *chain, size_t k);
unsigned sal_chain_order(const SalChain *chain);

/* Runs the legs of all chains together. */
void sal_chains_shoot(SalSetting *setting, SalChain *const *chains, size_t n_chains, SalShot shot,
                      bool rough);

/* The same for one chain. True if all its legs arrived. */
bool sal_chain_shoot(SalSetting *setting, SalChain *chain, SalShot shot, bool rough);

/* These are of the last run. The gap is the largest between a finish and the next start. */
bool sal_chain_has_arrived(const SalChain *chain);
double sal_chain_period(const SalSetting *setting, const SalChain *chain);
double sal_chain_reach(const SalChain *chain);
double sal_chain_gap(const SalSetting *setting, const SalChain *chain);
