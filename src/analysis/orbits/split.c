#include "analysis/orbits/split.h"

#include "analysis/orbits/floquet.h"

/* A leg multiplies the solver's error by its gain. */
#define MAX_GAIN 300
#define MAX_SQUEEZE 1e-4

/* An impulse or a slide may stretch or squeeze at one instant, which no cut can help. */
#define MAX_ROUNDS 10
#define MAX_SQUEEZING_ROUNDS 5

static bool needs_cut(const SalSetting *setting, const SalChain *chain, size_t k, SalSplit aim,
                      int round)
{
    const SalRange gains = sal_chain_gains(setting, chain, k);
    if (aim == SAL_SPLIT_TO_REVERSE)
        return gains.lo * MAX_GAIN < 1;
    if (aim == SAL_SPLIT_SQUEEZING && round < MAX_SQUEEZING_ROUNDS && gains.lo > 0 &&
        gains.lo < MAX_SQUEEZE * fmax(1, gains.hi))
        return true;
    return gains.hi > MAX_GAIN;
}

/* The place of a cut is no simple fraction, at which timed impulses tend to be. */
static bool append_halves(SalSetting *setting, SalChain *chain, const SalLeg *leg)
{
    const double share = 0.5 - 1 / (24 * G_PI);
    g_autoptr(SalLeg) head = sal_leg_copy(setting, leg);
    head->end = SAL_LEG_TIME;
    head->to = leg->from + share * (leg->end == SAL_LEG_TIME ? leg->to - leg->from : leg->duration);
    sal_shoot(setting, &head, 1, SAL_SHOT_PLAIN, false);
    if (head->fate != SAL_LEG_ARRIVED)
        return false;

    SalLeg *tail = sal_leg_copy(setting, leg);
    memcpy(tail->start, head->finish, tail->size * sizeof(double));
    tail->duration -= head->duration;
    if (leg->end == SAL_LEG_TIME)
        tail->from = head->to;
    else
        head->end = SAL_LEG_PLANE;
    head->is_seeking = tail->is_seeking = false;
    sal_chain_append(chain, g_steal_pointer(&head));
    sal_chain_append(chain, tail);
    return true;
}

static SalChain *split_once(SalSetting *setting, const SalChain *chain, SalSplit aim, int round)
{
    const size_t limit = MIN(SAL_MAX_LEGS, (SAL_MAX_UNKNOWNS - 1) / setting->n);
    g_autoptr(SalChain) finer = sal_chain_new(chain->kind, NULL);
    finer->level = chain->level;
    for (size_t k = 0; k < chain->n_legs; k++) {
        const bool has_room = finer->n_legs + chain->n_legs - k < limit;
        if (!has_room || !needs_cut(setting, chain, k, aim, round) ||
            !append_halves(setting, finer, chain->legs[k]))
            sal_chain_append(finer, sal_leg_copy(setting, chain->legs[k]));
    }
    if (finer->n_legs == chain->n_legs || !sal_chain_close(setting, finer))
        return NULL;
    const double period = sal_chain_period(setting, chain);
    return fabs(sal_chain_period(setting, finer) - period) < 0.1 * period ? g_steal_pointer(&finer)
                                                                          : NULL;
}

SalChain *sal_chain_split(SalSetting *setting, const SalChain *chain, SalSplit aim)
{
    SalChain *finest = NULL;
    if (chain->legs[0]->mesh != NULL || chain->kind == SAL_CHAIN_REST)
        return NULL;
    for (int round = 0; round < MAX_ROUNDS; round++) {
        SalChain *finer = split_once(setting, finest != NULL ? finest : chain, aim, round);
        if (finer == NULL)
            break;
        sal_chain_free(finest);
        finest = finer;
    }
    return finest;
}

SalChain *sal_chain_reverse(const SalSetting *setting, const SalChain *chain)
{
    SalChain *reverse = sal_chain_new(chain->kind, NULL);
    for (size_t k = chain->n_legs; k-- > 0;) {
        SalLeg *leg = sal_leg_copy(setting, chain->legs[k]);
        leg->backward = false;
        for (size_t i = 0; i < setting->n; i++) {
            leg->start[i] = sal_chain_next(chain, k)->start[i];
            leg->rate[i] = -sal_chain_previous(chain, k)->rate[i];
        }
        sal_chain_append(reverse, leg);
    }
    return reverse;
}
