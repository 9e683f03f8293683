#include "analysis/orbits/chain.h"

#include "analysis/orbits/matrix.h"

SalChain *sal_chain_new(SalChainKind kind, SalLeg *first)
{
    SalChain *chain = g_new0(SalChain, 1);
    chain->kind = kind;
    if (first != NULL)
        sal_chain_append(chain, first);
    return chain;
}

SalChain *sal_chain_copy(const SalSetting *setting, const SalChain *chain, size_t n_legs)
{
    SalChain *copy = sal_chain_new(chain->kind, sal_leg_copy(setting, chain->legs[0]));
    copy->level = chain->level;
    for (size_t k = 1; k < n_legs; k++)
        sal_chain_append(copy, sal_leg_copy(setting, chain->legs[k]));
    return copy;
}

void sal_chain_free(SalChain *chain)
{
    if (chain == NULL)
        return;
    for (size_t k = 0; k < chain->n_legs; k++)
        sal_leg_free(chain->legs[k]);
    g_free(chain->legs);
    g_free(chain);
}

GPtrArray *sal_chains_new(void)
{
    return g_ptr_array_new_with_free_func((GDestroyNotify)sal_chain_free);
}

void sal_chain_append(SalChain *chain, SalLeg *leg)
{
    chain->legs = g_renew(SalLeg *, chain->legs, chain->n_legs + 1);
    chain->legs[chain->n_legs++] = leg;
}

void sal_chain_rotate(SalChain *chain, size_t first)
{
    const double shift = chain->legs[first]->from, length = chain->legs[chain->n_legs - 1]->to;
    g_autofree SalLeg **legs = g_memdup2(chain->legs, chain->n_legs * sizeof *legs);
    for (size_t k = 0; k < chain->n_legs; k++) {
        chain->legs[(k + chain->n_legs - first) % chain->n_legs] = legs[k];
        if (chain->kind != SAL_CHAIN_TIMED)
            continue;
        legs[k]->from += k < first ? length - shift : -shift;
        legs[k]->to += k < first ? length - shift : -shift;
    }
}

void sal_chain_remesh(const SalSetting *setting, SalChain *chain)
{
    if (chain->kind == SAL_CHAIN_REST)
        return;
    const bool knows_jump = chain->kind == SAL_CHAIN_IMPULSIVE && chain->n_legs == 1;
    g_autoptr(SalMesh) mesh =
        sal_mesh_new(setting, chain->level, knows_jump ? chain->legs[0]->duration : NAN);
    for (size_t k = 0; k < chain->n_legs; k++)
        sal_leg_remesh(setting, chain->legs[k], mesh);
}

bool sal_chain_is_point(const SalChain *chain, size_t k)
{
    if (chain->kind == SAL_CHAIN_TIMED)
        return chain->legs[k]->from == floor(chain->legs[k]->from);
    return sal_chain_previous(chain, k)->end == SAL_LEG_IMPULSE;
}

unsigned sal_chain_order(const SalChain *chain)
{
    unsigned order = 0;
    for (size_t k = 0; k < chain->n_legs; k++)
        order += sal_chain_is_point(chain, k);
    return order;
}

/* Each plane is laid through the next start, across the flow. Where the flow there cannot be read
 * off the field, the last run's rate stands for it. */
static void lay_planes(SalSetting *setting, SalChain *chain)
{
    for (size_t k = 0; k < chain->n_legs; k++) {
        SalLeg *leg = chain->legs[k];
        if (leg->end != SAL_LEG_PLANE)
            continue;
        memcpy(leg->anchor, sal_chain_next(chain, k)->start, setting->n * sizeof(double));
        if (leg->mesh != NULL || (setting->traits & SAL_HAS_SWITCHES))
            continue;
        const double *rate = sal_setting_field(setting, 0, leg->anchor).rate;
        for (size_t i = 0; i < setting->n; i++)
            leg->rate[i] = leg->backward ? -rate[i] : rate[i];
    }
}

static void evaluate_rest(SalSetting *setting, SalLeg *leg)
{
    const size_t n = setting->n;
    const SalFieldAt field = sal_setting_field(setting, 0, leg->start);
    sal_leg_make_room_for_derivatives(leg);
    memcpy(leg->finish, field.rate, n * sizeof(double));
    memcpy(leg->jacobian, field.jacobian, n * n * sizeof(double));
    memcpy(leg->drift, field.drift, n * sizeof(double));
    for (size_t i = 0; i < n; i++)
        leg->extent[i] = (SalRange){leg->start[i], leg->start[i]};
    leg->fate = sal_all_finite(field.rate, (n + 2) * n) ? SAL_LEG_ARRIVED : SAL_LEG_FAILED;
    leg->outcome.status = leg->fate == SAL_LEG_FAILED ? SAL_STATUS_UNDEFINED : SAL_STATUS_DONE;
    setting->work += n * n;
}

void sal_chains_shoot(SalSetting *setting, SalChain *const *chains, size_t n_chains, SalShot shot,
                      bool rough)
{
    g_autoptr(GPtrArray) legs = g_ptr_array_new();
    for (size_t c = 0; c < n_chains; c++) {
        if (chains[c]->kind == SAL_CHAIN_REST) {
            evaluate_rest(setting, chains[c]->legs[0]);
            continue;
        }
        lay_planes(setting, chains[c]);
        for (size_t k = 0; k < chains[c]->n_legs; k++)
            g_ptr_array_add(legs, chains[c]->legs[k]);
    }
    sal_shoot(setting, (SalLeg **)legs->pdata, legs->len, shot, rough);
}

bool sal_chain_shoot(SalSetting *setting, SalChain *chain, SalShot shot, bool rough)
{
    sal_chains_shoot(setting, &chain, 1, shot, rough);
    return sal_chain_has_arrived(chain);
}

bool sal_chain_has_arrived(const SalChain *chain)
{
    for (size_t k = 0; k < chain->n_legs; k++)
        if (chain->legs[k]->fate != SAL_LEG_ARRIVED)
            return false;
    return true;
}

double sal_chain_period(const SalSetting *setting, const SalChain *chain)
{
    if (chain->kind == SAL_CHAIN_TIMED)
        return chain->legs[chain->n_legs - 1]->to * setting->period;
    double period = 0;
    for (size_t k = 0; k < chain->n_legs; k++)
        period += chain->legs[k]->duration;
    return period;
}

double sal_chain_reach(const SalChain *chain)
{
    double reach = 0;
    for (size_t k = 0; k < chain->n_legs; k++)
        reach = MAX(reach, chain->legs[k]->reach);
    return reach;
}

double sal_chain_gap(const SalSetting *setting, const SalChain *chain)
{
    double gap = 0;
    for (size_t k = 0; k < chain->n_legs; k++)
        gap = fmax(gap, sal_setting_distance(setting, chain->legs[k]->finish,
                                             sal_chain_next(chain, k)->start));
    return gap;
}
