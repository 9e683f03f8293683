/* Guesses for orbits with state impulses that are so unstable that no single run stays near them.
 *
 * A start is run in short legs, and after each, the variables that feed their own growth are put
 * back where they were. That leaves a broken orbit beside the true one, which multiple shooting
 * mends. It is far from closed, so its legs end at times and not on planes; the last takes up the
 * period. */
#include "analysis/orbits/hunt.h"
#include "analysis/orbits/matrix.h"

#define STARTS 24
#define STEPS_OF_LEG 3
#define MAX_LEGS 64

/* In e-folds: the growth in one leg from which a variable is held, and in all that calls for this.
 */
#define HELD_GROWTH 0.3
#define ENOUGH_GROWTH 6

static bool is_watched(SalSetting *setting, const double *state, size_t variable)
{
    for (size_t r = 0; r < setting->model->n_rules; r++)
        if (sal_setting_rule(setting, r, 0, state).gradient[variable] != 0)
            return true;
    return false;
}

/* Returns the growth that was held back. A variable that leads to an impulse must be let go. */
static double append_held_sequel(SalSetting *setting, SalChain *chain)
{
    SalLeg *last = sal_chain_previous(chain, 0), *next = sal_hunt_sequel(setting, last);
    double most = 0;
    for (size_t i = 0; i < setting->n; i++) {
        const double growth =
            sal_setting_field(setting, 0, last->start).jacobian[i * setting->n + i] *
            last->duration;
        if (growth > HELD_GROWTH && !is_watched(setting, last->start, i)) {
            next->start[i] = last->start[i];
            most = fmax(most, growth);
        }
    }
    last->end = SAL_LEG_TIME;
    last->to = last->duration;
    sal_chain_append(chain, next);
    return most;
}

/* Frees the chain unless it is a guess. */
static void complete(SalSetting *setting, SalChain *chain, GPtrArray *guesses)
{
    g_autoptr(SalChain) owned = chain;
    double growth = 0;
    chain->legs[0]->end = SAL_LEG_STEPS;
    chain->legs[0]->count = STEPS_OF_LEG;
    while (chain->n_legs < MIN(MAX_LEGS, SAL_MAX_UNKNOWNS / setting->n)) {
        SalLeg *leg = sal_chain_previous(chain, 0);
        sal_shoot(setting, &leg, 1, SAL_SHOT_PLAIN, true);
        if (leg->fate == SAL_LEG_INTERRUPTED && growth > ENOUGH_GROWTH) {
            /* The last two are joined, to leave room for the period to shrink. */
            sal_leg_free(chain->legs[--chain->n_legs]);
            leg = sal_chain_previous(chain, 0);
            leg->end = SAL_LEG_IMPULSE;
            leg->count = 1;
            g_ptr_array_add(guesses, g_steal_pointer(&owned));
            return;
        }
        if (leg->fate != SAL_LEG_ARRIVED)
            return;
        growth += append_held_sequel(setting, chain);
    }
}

void sal_hunt_repellers(const SalHunt *hunt)
{
    SalSetting *setting = hunt->haul->setting;
    g_autoptr(GPtrArray) starts =
        sal_hunt_scatter(hunt, STARTS, SAL_CHAIN_IMPULSIVE, SAL_LEG_IMPULSE);
    g_autoptr(GPtrArray) guesses = sal_chains_new();
    for (size_t k = 0; starts->len > 0; k++) {
        SalChain *chain = g_ptr_array_steal_index_fast(starts, 0);
        double *start = chain->legs[0]->start;
        const size_t rule = k % setting->model->n_rules;

        /* The start is dropped onto M, and jumps from there. */
        for (int iteration = 0; iteration < 4 && setting->model->rules[rule].kind == SAL_RULE_WHEN;
             iteration++) {
            const double guard =
                sal_graph_evaluate(setting->model->graph, setting->model->rules[rule].guard,
                                   setting->parameters, start, 0);
            const double *gradient = sal_setting_rule(setting, rule, 0, start).gradient;
            const double share = guard / sal_dot(gradient, gradient, setting->n);
            for (size_t i = 0; i < setting->n; i++)
                start[i] -= share * gradient[i];
        }
        memcpy(start, sal_setting_rule(setting, rule, 0, start).after, setting->n * sizeof *start);
        complete(setting, chain, guesses);
    }

    sal_haul_sift(hunt->haul, guesses);
    for (guint c = 0; c < guesses->len; c++) {
        const SalChain *chain = guesses->pdata[c];
        for (size_t k = 0; k + 1 < chain->n_legs; k++)
            chain->legs[k]->end = SAL_LEG_PLANE;
    }
    sal_haul_try_near(hunt->haul, guesses);
}
