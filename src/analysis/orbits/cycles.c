/* Limit cycles. A start is run for a while, a plane is laid across the flow where it has got to,
 * and Newton's method closes the return to that plane. Short transients leave guesses near weak and
 * saddle cycles, long ones near attractors, and backward ones near repellers. */
#include "analysis/orbits/hunt.h"
#include "analysis/orbits/split.h"

#define STARTS 40
#define QUICK_STARTS 4
#define DELAY_STARTS 6
#define MAX_FOCI 30
#define MORE_PATIENCE ((uint64_t)25)

/* In steps of the solver, of which a turn takes ten to fifty. */
#define SHORT_TRANSIENT 2
#define LONG_TRANSIENT 200

/* The most turns of an attracting cycle, as after period doublings, and when it counts as closed.
 */
#define MAX_TURNS 8
#define RECURRENCE 3e-3

/* The cycles born at a Hopf point are too small for scattered starts to find. */
static void add_near_foci(const SalSetting *setting, const SalEquilibria *equilibria,
                          GPtrArray *chains)
{
    static const double offsets[] = {0.002, 0.01, -0.04, 0.12};
    g_autoptr(SalMesh) mesh = sal_mesh_new(setting, 0, NAN);
    g_autofree double *state = g_new(double, setting->n);
    for (size_t k = 0; equilibria != NULL && k < MIN(equilibria->n_real, MAX_FOCI); k++) {
        const SalEquilibrium *item = &equilibria->items[k];
        bool spirals = false;
        for (size_t j = 0; j < item->n_eigenvalues; j++)
            spirals = spirals || item->eigenvalues[j].im != 0;
        for (size_t j = 0; j < G_N_ELEMENTS(offsets) && spirals; j++) {
            for (size_t i = 0; i < setting->n; i++) {
                const double x = item->point[i];
                const double room = setting->is_population[i] ? fmin(setting->scales[i], 5 * x)
                                                              : setting->scales[i];
                state[i] = x + offsets[j] * room / (1 + 2.0 * i);
            }
            g_ptr_array_add(
                chains,
                sal_chain_new(SAL_CHAIN_CYCLE, sal_leg_new(setting, mesh, SAL_LEG_STEPS, state)));
        }
    }
}

/* One turn of a stiff relaxation oscillation takes very many steps. If the first start needs them,
 * the search gets them, and can afford no other start. */
static void run_first_turn(const SalHunt *hunt, GPtrArray *chains)
{
    SalSetting *setting = hunt->haul->setting;
    uint64_t usual = 0;
    if (chains->len > 0 && !hunt->quick && !((SalChain *)chains->pdata[0])->legs[0]->backward) {
        g_autoptr(SalChain) first = sal_chain_copy(setting, chains->pdata[0], 1);
        first->legs[0]->allowance = MORE_PATIENCE * SAL_PATIENCE / 4;
        usual = sal_chain_shoot(setting, first, SAL_SHOT_PLAIN, true)
                    ? first->legs[0]->outcome.n_steps
                    : 0;
    }
    if (usual > SAL_PATIENCE / 4) {
        setting->patience = MORE_PATIENCE * SAL_PATIENCE;
        g_ptr_array_set_size(chains, 1);
    }

    /* Most starts that do not come round soon never do. */
    for (guint c = 0; c < chains->len; c++)
        ((SalChain *)chains->pdata[c])->legs[0]->allowance = setting->patience / 10 + 2 * usual;
    sal_hunt_run_last(hunt, chains);
    for (guint c = 0; c < chains->len; c++)
        ((SalChain *)chains->pdata[c])->legs[0]->allowance = 0;
}

static GPtrArray *settle(const SalHunt *hunt, const SalEquilibria *equilibria, size_t count,
                         unsigned n_steps, bool backward)
{
    const SalSetting *setting = hunt->haul->setting;
    GPtrArray *chains = sal_hunt_scatter(hunt, count, SAL_CHAIN_CYCLE, SAL_LEG_STEPS);
    add_near_foci(setting, equilibria, chains);
    for (guint c = 0; c < chains->len; c++) {
        SalLeg *leg = ((SalChain *)chains->pdata[c])->legs[0];
        leg->count = n_steps;
        leg->backward = backward;
    }
    sal_hunt_run_last(hunt, chains);
    for (guint c = chains->len; c-- > 0;) {
        SalLeg *leg = ((SalChain *)chains->pdata[c])->legs[0];
        memcpy(leg->start, leg->finish, leg->size * sizeof(double));
        memcpy(leg->anchor, leg->finish, setting->n * sizeof(double));
        leg->end = SAL_LEG_PLANE;
        leg->is_seeking = true;
        leg->duration = 0;
        if (!sal_setting_holds(setting, leg->start, 3))
            g_ptr_array_remove_index(chains, c);
    }
    run_first_turn(hunt, chains);
    return chains;
}

static bool recurs(const SalSetting *setting, const SalChain *chain)
{
    const double *finish = sal_chain_previous(chain, 0)->finish;
    return sal_setting_distance(setting, finish, chain->legs[0]->start) <
           RECURRENCE * sal_chain_reach(chain);
}

/* Only in three dimensions or more can a cycle pass near itself before it closes. */
static void add_longer(const SalHunt *hunt, GPtrArray *guesses)
{
    const SalSetting *setting = hunt->haul->setting;
    g_autoptr(GPtrArray) threads = sal_chains_new();
    for (guint c = 0; c < guesses->len; c++)
        if (!recurs(setting, guesses->pdata[c]))
            g_ptr_array_add(threads, sal_chain_copy(setting, guesses->pdata[c], 1));

    for (unsigned turns = 2; turns <= MAX_TURNS; turns++) {
        for (guint c = 0; c < threads->len; c++) {
            const SalLeg *last = sal_chain_previous(threads->pdata[c], 0);
            SalLeg *leg = sal_hunt_sequel(setting, last);
            leg->duration = last->duration;
            sal_chain_append(threads->pdata[c], leg);
        }
        sal_hunt_run_last(hunt, threads);
        for (guint c = threads->len; c-- > 0;)
            if (recurs(setting, threads->pdata[c]))
                g_ptr_array_add(guesses, g_ptr_array_steal_index(threads, c));
    }
}

static void hunt_backward(const SalHunt *hunt, const SalEquilibria *equilibria, size_t count)
{
    SalSetting *setting = hunt->haul->setting;
    g_autoptr(GPtrArray) guesses = settle(hunt, equilibria, count, LONG_TRANSIENT, true);
    g_autoptr(GPtrArray) forward = sal_chains_new();
    sal_haul_sift(hunt->haul, guesses);
    for (guint c = 0; c < guesses->len; c++) {
        SalChain *chain = guesses->pdata[c];
        if (!sal_chain_close(setting, chain))
            continue;
        g_autoptr(SalChain) finer = sal_chain_split(setting, chain, SAL_SPLIT_TO_REVERSE);
        g_ptr_array_add(forward, sal_chain_reverse(setting, finer != NULL ? finer : chain));
    }
    sal_haul_try_near(hunt->haul, forward);
}

void sal_hunt_cycles(const SalHunt *hunt, const SalEquilibria *equilibria)
{
    const SalSetting *setting = hunt->haul->setting;
    const bool has_past = setting->delay > 0;
    if (setting->n < 2 && !has_past)
        return;
    const bool is_costly = has_past || setting->n > 12;
    const size_t count = hunt->quick ? (is_costly ? 0 : QUICK_STARTS)
                         : is_costly ? DELAY_STARTS
                                     : STARTS;

    g_autoptr(GPtrArray) guesses = settle(hunt, equilibria, count, LONG_TRANSIENT, false);
    if (!hunt->quick && (setting->n > 2 || has_past)) {
        g_ptr_array_extend_and_steal(guesses,
                                     settle(hunt, NULL, count / 4, 10 * LONG_TRANSIENT, false));
        add_longer(hunt, guesses);
    }
    if (!hunt->quick && !has_past)
        g_ptr_array_extend_and_steal(guesses,
                                     settle(hunt, equilibria, count, SHORT_TRANSIENT, false));
    sal_haul_try_far(hunt->haul, guesses);
    if (!hunt->quick && !has_past)
        hunt_backward(hunt, equilibria, count);
}
