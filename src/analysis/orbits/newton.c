#include "analysis/orbits/newton.h"

#include "analysis/orbits/matrix.h"

/* A double root gains one bit in each iteration. */
#define MAX_ITERATIONS 36
#define MAX_RETREATS 4
#define MAX_SLOW_STEPS 8

/* The longest step, in units, and the most e-folds by which a population may fall in one. */
#define MAX_STEP 1.0
#define MAX_FALL 4.0

/* An iterate so many widths outside the region is not coming back. */
#define STRAY_MARGIN 3.0

/* A miss below so many times the tolerance may be the solver's error alone. */
#define NOISE 40

typedef enum {
    GOING,
    CONFIRMING, /* the starts are final, and have yet to be run */
    CLOSED,
    LOST,
} Progress;

typedef struct {
    SalChain *chain;
    Progress progress;
    SalChart *chart; /* at the best starts so far */
    double *best, *step, *scratch;
    double miss, damping;
    unsigned n_retreats, n_slow_steps;
} Attempt;

bool sal_chain_has_collapsed(const SalChain *chain)
{
    return chain->kind != SAL_CHAIN_TIMED && chain->kind != SAL_CHAIN_REST &&
           sal_chain_reach(chain) < (chain->kind == SAL_CHAIN_CYCLE ? 1e-5 : 1e-9);
}

/* The growth rate of a small population is nearly linear in its size, so it rises linearly. */
static void take_step(const SalSetting *setting, Attempt *attempt, double share)
{
    for (size_t j = 0; j < sal_chain_size(attempt->chain); j++) {
        const SalAxis axis = sal_chart_axis(attempt->chart, setting, attempt->chain, j);
        const double step = share * attempt->step[j], x = attempt->best[j];
        *sal_chain_entry(attempt->chain, j) =
            axis.is_log && step > 0 ? x * (1 + step) : sal_axis_advance(axis, x, step);
    }
}

static double safe_share(const SalSetting *setting, const Attempt *attempt)
{
    double excess = 1;
    for (size_t j = 0; j < sal_chain_size(attempt->chain); j++) {
        const double step = attempt->step[j], x = attempt->best[j];
        if (!sal_chart_axis(attempt->chart, setting, attempt->chain, j).is_log)
            excess = fmax(excess, fabs(step) / MAX_STEP);
        else if (step < 0)
            excess = fmax(excess, -step / fmax(MAX_FALL, attempt->miss));
        else
            excess =
                fmax(excess, step * x / sal_setting_unit(setting, j % setting->n, x) / MAX_STEP);
    }
    return 1 / excess;
}

static Progress retreat(const SalSetting *setting, Attempt *attempt, bool is_noise)
{
    if (is_noise) {
        take_step(setting, attempt, 0);
        return CONFIRMING;
    }
    if (attempt->chart == NULL || ++attempt->n_retreats > MAX_RETREATS)
        return LOST;
    attempt->damping *= 0.3;
    take_step(setting, attempt, attempt->damping);
    return GOING;
}

static Progress advance(SalSetting *setting, Attempt *attempt, bool rough)
{
    SalChain *chain = attempt->chain;
    const size_t total = sal_chain_size(chain);
    for (size_t j = 0; j < total; j++)
        attempt->best[j] = *sal_chain_entry(chain, j);
    g_free(attempt->chart);
    attempt->chart = sal_chart_new(setting, chain);
    attempt->miss = sal_chart_miss(attempt->chart, setting, chain, attempt->step);
    attempt->n_retreats = 0;

    /* A step that lands where the model is stiff or blows up is not worth waiting for. */
    for (size_t k = 0; k < chain->n_legs; k++)
        chain->legs[k]->allowance =
            (chain->legs[k]->mesh != NULL ? 2000 : 100) + 6 * chain->legs[k]->outcome.n_steps;
    if (!isfinite(attempt->miss) ||
        !sal_chart_solve(attempt->chart, setting, chain, (SalBorder){0}, attempt->step, 1))
        return LOST;

    const double tolerance = sal_shot_tolerance(setting, rough);
    const double length = sal_largest_size(attempt->step, total);
    if (length <= tolerance && attempt->miss <= NOISE * tolerance)
        return CLOSED;

    /* About a centre the miss is noise, and so is the step, which would go to the centre itself. */
    if (chain->kind == SAL_CHAIN_CYCLE &&
        attempt->miss <= NOISE * tolerance * fmin(1, 10 * sal_chain_reach(chain)) &&
        length > 0.1 * sal_chain_reach(chain))
        return CLOSED;
    attempt->damping = safe_share(setting, attempt);
    take_step(setting, attempt, attempt->damping);
    if (length <= (rough ? 1e-5 : 1e-13) && attempt->miss <= 1e-3)
        return rough ? CLOSED : CONFIRMING;
    if (length <= 1e-13)
        return CONFIRMING;
    return sal_setting_holds(setting, chain->legs[0]->start, STRAY_MARGIN) ? GOING : LOST;
}

static Progress iterate(SalSetting *setting, Attempt *attempt, bool rough)
{
    const SalChain *chain = attempt->chain;
    const bool has_arrived = sal_chain_has_arrived(chain);
    if (has_arrived && sal_chain_has_collapsed(chain))
        return LOST;
    if (attempt->progress == CONFIRMING)
        return has_arrived ? CLOSED : LOST;
    if (attempt->chart == NULL)
        return has_arrived ? advance(setting, attempt, rough) : LOST;

    const double miss =
        has_arrived ? sal_chart_miss(attempt->chart, setting, chain, attempt->scratch) : NAN;
    const double noise = NOISE * sal_shot_tolerance(setting, rough);
    const bool is_noise =
        attempt->miss <= noise || (sal_largest_size(attempt->step, sal_chain_size(chain)) <= noise);
    if (!(miss < attempt->miss * (is_noise ? 0.5 : 1)))
        return retreat(setting, attempt, is_noise);
    if (miss > 0.9 * attempt->miss && attempt->damping < 0.5 &&
        ++attempt->n_slow_steps > MAX_SLOW_STEPS)
        return LOST;
    return advance(setting, attempt, rough);
}

void sal_chains_close(SalSetting *setting, SalChain *const *chains, size_t n_chains, bool rough,
                      bool *closed)
{
    g_autofree Attempt *attempts = g_new0(Attempt, n_chains);
    g_autofree SalChain **going = g_new(SalChain *, n_chains);
    for (size_t c = 0; c < n_chains; c++) {
        const size_t width = sal_chain_size(chains[c]) + 1;
        double *memory = g_new(double, 3 * width);
        attempts[c] = (Attempt){.chain = chains[c],
                                .progress = width <= SAL_MAX_UNKNOWNS ? GOING : LOST,
                                .best = memory,
                                .step = memory + width,
                                .scratch = memory + 2 * width};
        setting->is_too_large = setting->is_too_large || width > SAL_MAX_UNKNOWNS;
    }

    for (int round = 0; round < MAX_ITERATIONS && !sal_setting_must_stop(setting); round++) {
        size_t n_going = 0;
        for (size_t c = 0; c < n_chains; c++)
            if (attempts[c].progress < CLOSED)
                going[n_going++] = chains[c];
        if (n_going == 0)
            break;
        sal_chains_shoot(setting, going, n_going, SAL_SHOT_JACOBIAN, rough);
        for (size_t c = 0; c < n_chains && !sal_setting_must_stop(setting); c++)
            if (attempts[c].progress < CLOSED)
                attempts[c].progress = iterate(setting, &attempts[c], rough);
    }

    for (size_t c = 0; c < n_chains; c++) {
        closed[c] = attempts[c].progress == CLOSED;
        for (size_t k = 0; k < chains[c]->n_legs; k++)
            chains[c]->legs[k]->allowance = 0;
        g_free(attempts[c].chart);
        g_free(attempts[c].best);
    }
}

bool sal_chain_close(SalSetting *setting, SalChain *chain)
{
    bool closed = false;
    sal_chains_close(setting, &chain, 1, false, &closed);
    return closed;
}
