/* Every reduction is associative, so a tally holds one number for each observable, and the tallies
 * of consecutive stretches join exactly. Steps and impulses go into one tally, `recent`, which is
 * joined to all the windows only when one of them is asked for. No window is found by subtracting
 * totals, so a small population's mean keeps its digits after a large transient.
 *
 * Integrals and extremes are those of the solver's dense output, and as true as that is. */
#include "analysis/observables/accumulator.h"

#include <float.h>

#include "analysis/observables/observables-private.h"

/* An entry that is no sum, before anything has contributed. NaN stands for "has no value". */
#define NOTHING (-DBL_MAX)

struct SalTally {
    const SalObservables *observables;
    double duration;
    double entries[];
};

struct SalAccumulator {
    const SalObservables *observables;
    SalSampler sampler;
    SalTally *recent;
    size_t n_windows;
    SalTally *windows[];
};

static inline void combine(double *entry, SalCombination combination, double later)
{
    if (combination == SAL_COMBINE_SUM)
        *entry += later;
    else if (later != NOTHING &&
             (*entry == NOTHING || combination == SAL_COMBINE_LATEST ||
              (combination == SAL_COMBINE_GREATEST && (later > *entry || isnan(later))) ||
              (combination == SAL_COMBINE_LEAST && (later < *entry || isnan(later)))))
        *entry = later;
}

static size_t tally_size(const SalObservables *observables)
{
    return sizeof(SalTally) + observables->n_items * sizeof(double);
}

static void empty(SalTally *tally)
{
    const SalObservables *observables = tally->observables;
    tally->duration = 0;
    for (size_t k = 0; k < observables->n_items; k++)
        tally->entries[k] =
            observables->items[k].reducer->combination == SAL_COMBINE_SUM ? 0 : NOTHING;
}

SalTally *sal_tally_new(const SalObservables *observables)
{
    SalTally *tally = g_malloc(tally_size(observables));
    tally->observables = observables;
    empty(tally);
    return tally;
}

SalTally *sal_tally_copy(const SalTally *tally)
{
    return g_memdup2(tally, tally_size(tally->observables));
}

void sal_tally_join(SalTally *tally, const SalTally *later)
{
    const SalObservables *observables = tally->observables;
    g_assert(later->observables == observables);
    tally->duration += later->duration;
    for (size_t k = 0; k < observables->n_items; k++)
        combine(&tally->entries[k], observables->items[k].reducer->combination, later->entries[k]);
}

void sal_tally_read(const SalTally *tally, double *observed)
{
    for (size_t k = 0; k < tally->observables->n_items; k++) {
        const double entry = tally->entries[k] == NOTHING ? NAN : tally->entries[k];
        observed[k] = tally->observables->items[k].is_per_time ? entry / tally->duration : entry;
    }
}

SalAccumulator *sal_accumulator_new(const SalObservables *observables, size_t n_windows)
{
    SalAccumulator *accumulator = g_malloc0(sizeof *accumulator + n_windows * sizeof(SalTally *));
    accumulator->observables = observables;
    accumulator->recent = sal_tally_new(observables);
    accumulator->n_windows = n_windows;
    for (size_t w = 0; w < n_windows; w++)
        accumulator->windows[w] = sal_tally_new(observables);
    if (observables->program != NULL)
        sal_sampler_init(&accumulator->sampler, observables->program);
    return accumulator;
}

void sal_accumulator_free(SalAccumulator *accumulator)
{
    if (accumulator == NULL)
        return;
    sal_sampler_clear(&accumulator->sampler);
    for (size_t w = 0; w < accumulator->n_windows; w++)
        g_free(accumulator->windows[w]);
    g_free(accumulator->recent);
    g_free(accumulator);
}

void sal_accumulator_start(SalAccumulator *accumulator, const double *parameters)
{
    if (accumulator->sampler.program != NULL)
        sal_sampler_set_parameters(&accumulator->sampler, parameters);
    empty(accumulator->recent);
    for (size_t w = 0; w < accumulator->n_windows; w++)
        empty(accumulator->windows[w]);
}

typedef struct {
    const SalReducer *reducer;
    double *entry;
} Destination;

static void add_piece(void *data, const SalCurvePiece *piece)
{
    const Destination *to = data;
    combine(to->entry, to->reducer->combination, to->reducer->of_flow(piece));
}

void sal_accumulator_add_flow(SalAccumulator *accumulator, const SalDense *curves, double t,
                              double length, double from, double to)
{
    const SalObservables *observables = accumulator->observables;
    SalCurvePiece piece = {curves, length, from, to};
    accumulator->recent->duration += length * (to - from);
    for (size_t k = 0; k < observables->n_items; k++) {
        const SalCompiledObservable *item = &observables->items[k];
        if (item->reducer->of_flow == NULL)
            continue;
        Destination destination = {item->reducer, &accumulator->recent->entries[k]};
        piece.curve = item->expression == NULL ? &curves[item->variable] : curves;
        if (item->expression == NULL)
            add_piece(&destination, &piece);
        else
            sal_sampler_approximate(&accumulator->sampler, item->expression, &piece, t, add_piece,
                                    &destination);
    }
}

void sal_accumulator_add_step(SalAccumulator *accumulator, SalLane *lane, double from, double to)
{
    double length = 0;
    const SalDense *curves = sal_lane_get_curves(lane, &length);
    const double end = to == from + length ? 1 : (to - from) / length;
    sal_accumulator_add_flow(accumulator, curves, from, length, 0, end);
}

static double evaluate(SalAccumulator *accumulator, const SalCompiledObservable *item, double t,
                       const double *state, bool is_at_rest)
{
    return item->expression == NULL ? state[item->variable]
                                    : sal_sampler_evaluate(&accumulator->sampler, item->expression,
                                                           t, state, is_at_rest);
}

void sal_accumulator_add_state(SalAccumulator *accumulator, double t, const double *state)
{
    const SalObservables *observables = accumulator->observables;
    for (size_t k = 0; k < observables->n_items; k++) {
        const SalCompiledObservable *item = &observables->items[k];
        if (item->reducer->of_flow == NULL || item->reducer->combination == SAL_COMBINE_SUM)
            continue;
        const SalDense constant = {.start = evaluate(accumulator, item, t, state, false)};
        add_piece(&(Destination){item->reducer, &accumulator->recent->entries[k]},
                  &(SalCurvePiece){&constant, 0, 0, 1});
    }
}

void sal_accumulator_add_impulse(SalAccumulator *accumulator, size_t rule, double t,
                                 const double *before, const double *after)
{
    const SalObservables *observables = accumulator->observables;
    for (size_t k = 0; k < observables->n_items; k++) {
        const SalCompiledObservable *item = &observables->items[k];
        if (item->reducer->of_impulse == NULL || (item->rule != SAL_ANY_RULE && item->rule != rule))
            continue;
        const SalJumpValues jump = {t, evaluate(accumulator, item, t, before, false),
                                    evaluate(accumulator, item, t, after, false)};
        combine(&accumulator->recent->entries[k], item->reducer->combination,
                item->reducer->of_impulse(&jump));
    }
}

const SalTally *sal_accumulator_tally(SalAccumulator *accumulator, size_t window)
{
    g_assert(window < accumulator->n_windows);
    for (size_t w = 0; w < accumulator->n_windows; w++)
        sal_tally_join(accumulator->windows[w], accumulator->recent);
    empty(accumulator->recent);
    return accumulator->windows[window];
}

void sal_accumulator_restart(SalAccumulator *accumulator, size_t window)
{
    sal_accumulator_tally(accumulator, window);
    empty(accumulator->windows[window]);
}

void sal_accumulator_read_equilibrium(SalAccumulator *accumulator, const double *state,
                                      double *observed)
{
    const SalObservables *observables = accumulator->observables;
    for (size_t k = 0; k < observables->n_items; k++) {
        const SalReducer *reducer = observables->items[k].reducer;
        const SalDense constant = {
            .start = evaluate(accumulator, &observables->items[k], 0, state, true)};
        observed[k] = reducer->of_flow != NULL
                          ? reducer->of_flow(&(SalCurvePiece){&constant, 1, 0, 1})
                      : reducer->combination == SAL_COMBINE_SUM ? 0
                                                                : NAN;
    }
}
