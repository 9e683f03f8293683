/* Newton shooting from many starts. Guesses of four kinds find different orbits: the first iterates
 * of scattered starts; their iterates after a transient, which lie near attractors and the orbits
 * within those; unrelated points in a row, which reach the many orbits of a chaotic map; and a
 * constant cut into short legs, for orbits so unstable that no single run stays near them. */
#include "analysis/orbits/echo.h"
#include "analysis/orbits/hunt.h"

#define STARTS 48
#define QUICK_STARTS 5
#define FEW_STARTS 10
#define MAX_STARTS 1500
#define TRANSIENT 60
#define QUICK_TRANSIENT 8

static size_t count_starts(const SalHunt *hunt)
{
    const SalSetting *setting = hunt->haul->setting;
    if (hunt->quick)
        return setting->delay > 0 ? 1 : QUICK_STARTS;
    if (setting->delay > 0 || setting->n > 12 || hunt->has_scanned)
        return FEW_STARTS;
    return MIN(STARTS * MIN(setting->n, 4) * hunt->max_order, MAX_STARTS);
}

/* Moves each chain of one leg on by so many periods or impulses. */
static void skip(const SalHunt *hunt, GPtrArray *chains, unsigned count)
{
    for (guint c = 0; c < chains->len; c++) {
        SalLeg *leg = ((SalChain *)chains->pdata[c])->legs[0];
        leg->to = leg->count = count;
    }
    sal_hunt_run_last(hunt, chains);
    for (guint c = 0; c < chains->len; c++) {
        SalLeg *leg = ((SalChain *)chains->pdata[c])->legs[0];
        memcpy(leg->start, leg->finish, leg->size * sizeof(double));
        leg->to = leg->count = 1;
        leg->duration = 0;
    }
}

static GPtrArray *scatter(const SalHunt *hunt, size_t count)
{
    if (hunt->haul->setting->is_timed)
        return sal_hunt_scatter(hunt, count, SAL_CHAIN_TIMED, SAL_LEG_TIME);
    GPtrArray *chains = sal_hunt_scatter(hunt, count, SAL_CHAIN_IMPULSIVE, SAL_LEG_IMPULSE);
    skip(hunt, chains, 1);
    return chains;
}

static void append_in_turn(SalChain *chain, SalLeg *leg)
{
    leg->from = chain->kind == SAL_CHAIN_TIMED ? chain->n_legs : 0;
    leg->to = leg->from + 1;
    sal_chain_append(chain, leg);
}

static SalChain *shuffle(const SalSetting *setting, const GPtrArray *threads, guint first)
{
    const SalChain *thread = threads->pdata[first];
    SalChain *guess = sal_chain_copy(setting, thread, 1);
    for (uint32_t hash = first; guess->n_legs < thread->n_legs;) {
        hash = (hash ^ hash >> 15) * 2654435761u + 1;
        const SalChain *other = threads->pdata[(hash >> 8) % threads->len];
        append_in_turn(guess, sal_leg_copy(setting, other->legs[0]));
    }
    return guess;
}

static void try_constants(const SalHunt *hunt, size_t count, size_t n_legs)
{
    const SalSetting *setting = hunt->haul->setting;
    if (n_legs * setting->n >= SAL_MAX_UNKNOWNS / 2)
        return;
    g_autoptr(GPtrArray) guesses = scatter(hunt, count);
    for (guint c = 0; c < guesses->len; c++) {
        SalChain *guess = guesses->pdata[c];
        for (size_t k = 1; k < n_legs; k++) {
            SalLeg *leg = sal_leg_copy(setting, guess->legs[k - 1]);
            guess->legs[k - 1]->to = leg->from = (k - 1 / (4 * G_PI)) / n_legs;
            sal_chain_append(guess, leg);
        }
    }
    sal_haul_try_far(hunt->haul, guesses);
}

/* Grows each thread by a leg for each order. */
static void try_threads(const SalHunt *hunt, GPtrArray *threads, bool shuffles)
{
    const SalSetting *setting = hunt->haul->setting;
    g_autoptr(GPtrArray) guesses = sal_chains_new();
    for (unsigned order = 1; order <= hunt->max_order && !sal_haul_must_stop(hunt->haul); order++) {
        if (order > 1)
            sal_hunt_run_last(hunt, threads);
        for (guint c = 0; c < threads->len; c++) {
            SalChain *thread = threads->pdata[c];
            if (order > 1)
                append_in_turn(thread, sal_hunt_sequel(setting, sal_chain_previous(thread, 0)));
        }

        /* Orbits of a higher order may be more, and get more of the starts. */
        const guint count = order == 1 || !shuffles
                                ? threads->len
                                : (threads->len * order + hunt->max_order - 1) / hunt->max_order;
        for (guint c = 0; c < MIN(count, threads->len); c++)
            g_ptr_array_add(guesses, shuffles && order > 1 && c % 2 == 1
                                         ? shuffle(setting, threads, c)
                                         : sal_chain_copy(setting, threads->pdata[c], order));
        sal_haul_try_far(hunt->haul, guesses);
    }
}

/* The past can be sampled only once the times of its jumps are known, so the transient is run
 * twice. Whatever else such a model has is out of reach, and the search says so unless this
 * explains it. */
static void try_echoes(const SalHunt *hunt)
{
    SalHaul *haul = hunt->haul;
    SalSetting *setting = haul->setting;
    g_autoptr(GPtrArray) guesses = sal_hunt_scatter(hunt, 1, SAL_CHAIN_IMPULSIVE, SAL_LEG_IMPULSE);
    for (guint c = guesses->len; c-- > 0;) {
        SalChain *chain = guesses->pdata[c];
        SalLeg *leg = chain->legs[0];
        double times[2];
        for (size_t k = 0; k < 2; k++) {
            leg->count = TRANSIENT + k;
            leg->duration = 0;
            times[k] = sal_chain_shoot(setting, chain, SAL_SHOT_PLAIN, true) ? leg->duration : NAN;
        }
        leg->duration = times[1] - times[0];
        if (!sal_chain_has_moving_jump(setting, chain)) {
            g_ptr_array_remove_index(guesses, c);
            continue;
        }
        chain->level = 1;
        sal_chain_remesh(setting, chain);
    }
    for (guint c = 0; c < guesses->len; c++)
        ((SalChain *)guesses->pdata[c])->legs[0]->duration = 0;
    skip(hunt, guesses, TRANSIENT);
    const bool has_echoes = guesses->len > 0;
    sal_haul_try_near(haul, guesses);
    haul->is_unresolved = haul->is_unresolved || (has_echoes && haul->catches->len == 0);
}

/* Attractors come first, so that a search that is cut short has what matters most. */
void sal_hunt_fixed_points(const SalHunt *hunt)
{
    SalSetting *setting = hunt->haul->setting;
    const uint64_t patience = setting->patience;
    setting->patience /= hunt->has_scanned ? 8 : 1;
    if (setting->delay > 0 && !setting->is_timed && !hunt->quick)
        try_echoes(hunt);
    const size_t count = count_starts(hunt);
    g_autoptr(GPtrArray) settled = scatter(hunt, MIN(count / 4, STARTS));
    skip(hunt, settled, hunt->quick ? QUICK_TRANSIENT : TRANSIENT * MIN(hunt->max_order, 4));
    try_threads(hunt, settled, false);

    g_autoptr(GPtrArray) scattered = scatter(hunt, count);
    try_threads(hunt, scattered, true);
    if (setting->is_timed && setting->delay == 0 && !hunt->quick) {
        try_constants(hunt, 16, 8);
        try_constants(hunt, 6, 48);
    }
    if (!setting->is_timed && setting->delay == 0 && !hunt->quick)
        sal_hunt_repellers(hunt);
    setting->patience = patience;
}
