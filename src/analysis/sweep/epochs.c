#include "analysis/sweep/epochs.h"

#include <string.h>

#define FIRST_LENGTH 64
#define N_BLOCKS 16

typedef struct {
    size_t least, last; /* the lengths of the first epoch that may decide, and of the last */
    double precision;   /* of a positive exponent, relative to it */
} Patience;

static const Patience full_patience = {1024, 16384, 0.006}, rough_patience = {256, 2048, 0.1};

/* Leaving an unstable solution makes a tangent grow by e^35 at most, and only once. */
#define CHAOTIC_GROWTH 12

/* The growth in an epoch on a torus is 0, or ln 2 where neighbouring tori shear. */
#define LEAST_TORUS_GROWTH (-0.05)
#define MOST_TORUS_GROWTH 0.9

void sal_epochs_init(SalEpochs *epochs, size_t n)
{
    sal_tally_init(&epochs->first, n);
    epochs->sums = g_new0(SalTrend, 2 * n);
    epochs->previous = epochs->sums + n;
}

void sal_epochs_clear(SalEpochs *epochs)
{
    sal_tally_clear(&epochs->first);
    g_free(epochs->sums);
}

static void begin_epoch(SalEpochs *epochs, SalGauge *gauge, size_t length)
{
    sal_tally_copy(&epochs->first, &gauge->now, gauge->standard->n);
    sal_gauge_begin_stretch(gauge, SAL_STRETCH_EPOCH);
    memset(epochs->sums, 0, gauge->standard->n * sizeof *epochs->sums);
    epochs->length = length;
    epochs->n_points = epochs->nearest_lag = 0;
    epochs->last_growth = epochs->block_start = gauge->now.growth;
    epochs->weight = epochs->weighted_growth = epochs->block_squares = 0;
    epochs->nearest = INFINITY;
}

void sal_epochs_start(SalEpochs *epochs, SalGauge *gauge)
{
    memset(epochs->previous, 0, gauge->standard->n * sizeof *epochs->previous);
    epochs->previous_growth = epochs->previous_duration = NAN;
    epochs->was_torus = false;
    begin_epoch(epochs, gauge, FIRST_LENGTH);
}

static void take_point(SalEpochs *epochs, SalGauge *gauge)
{
    const SalTally *now = &gauge->now;
    const double s = (++epochs->n_points - 0.5) / epochs->length, weight = exp(-1 / (s * (1 - s)));
    epochs->weight += weight;
    epochs->weighted_growth += weight * (now->growth - epochs->last_growth);
    epochs->last_growth = now->growth;
    for (size_t i = 0; i < gauge->standard->n; i++) {
        const double offset = now->state[i] - epochs->first.state[i];
        epochs->sums[i].mean += weight * offset;
        epochs->sums[i].variance += weight * offset * offset;
    }

    const double distance = sal_gauge_distance(gauge, SAL_STRETCH_EPOCH, epochs->first.state);
    if (distance < epochs->nearest) {
        epochs->nearest = distance;
        epochs->nearest_lag = epochs->n_points;
    }
    if (epochs->n_points % (epochs->length / N_BLOCKS) == 0) {
        epochs->block_squares += pow(now->growth - epochs->block_start, 2);
        epochs->block_start = now->growth;
    }
}

static void find_trends(SalEpochs *epochs, SalGauge *gauge)
{
    for (size_t i = 0; i < gauge->standard->n; i++) {
        SalTrend *trend = &epochs->sums[i];
        const double offset = trend->mean / epochs->weight;
        trend->variance = fmax(0, trend->variance / epochs->weight - offset * offset);
        trend->mean = epochs->first.state[i] + offset;
        trend->peak = sal_gauge_peak(gauge, SAL_STRETCH_EPOCH, i);
        trend->change = gauge->now.state[i] - epochs->first.state[i];
    }
}

static bool dies_out(const SalEpochs *epochs, size_t i)
{
    return epochs->sums[i].peak < 1e-12 && epochs->sums[i].peak <= epochs->previous[i].peak;
}

static bool is_chaotic(const SalEpochs *epochs, const SalGauge *gauge, double growth)
{
    const double rate = growth / (gauge->now.t - epochs->first.t);
    const double earlier = epochs->previous_growth / epochs->previous_duration;
    if (!(epochs->previous_growth > CHAOTIC_GROWTH && growth > CHAOTIC_GROWTH) ||
        rate > 2 * earlier || earlier > 2 * rate)
        return false;

    /* The tangent also grows with a population that is invading, or would if it were there. */
    size_t lead = 0;
    const double *scales = gauge->standard->scales;
    for (size_t i = 1; i < gauge->standard->n; i++)
        if (fabs(gauge->tangent[i]) / scales[i] > fabs(gauge->tangent[lead]) / scales[lead])
            lead = i;
    return epochs->previous[lead].peak > 1e-6 && epochs->sums[lead].variance > 0 &&
           epochs->nearest_lag > 1;
}

static bool is_torus(const SalEpochs *epochs, const SalStandard *standard)
{
    const double growth = epochs->weighted_growth / epochs->weight * epochs->length;
    if (!(growth > LEAST_TORUS_GROWTH && growth < MOST_TORUS_GROWTH) ||
        epochs->nearest_lag < MIN(epochs->length / 32, 32))
        return false;
    bool moves = false;
    for (size_t i = 0; i < standard->n; i++) {
        const SalTrend *now = &epochs->sums[i], *before = &epochs->previous[i];
        const double spread = sqrt(now->variance), least = standard->accuracy * standard->scales[i];
        if (fabs(now->mean - before->mean) + fabs(spread - sqrt(before->variance)) >
            0.01 * spread + least)
            return false;
        moves |= spread > 100 * least;
    }
    return moves;
}

/* Whether a variable is far out, and has kept its pace away over the last two epochs. */
static bool drifts_away(const SalEpochs *epochs, const SalStandard *standard)
{
    for (size_t i = 0; i < standard->n; i++) {
        const SalTrend *now = &epochs->sums[i], *before = &epochs->previous[i];
        if (before->peak > 10 && now->change / before->change > 1.99 &&
            fabs(now->change) > 0.4 * now->peak * standard->scales[i])
            return true;
    }
    return false;
}

/* Returns whether the cell needs no further epoch. */
static bool judge_epoch(SalEpochs *epochs, SalGauge *gauge, SalRecord *record)
{
    const SalStandard *standard = gauge->standard;
    const Patience *patience = standard->rough ? &rough_patience : &full_patience;
    SalCell *cell = &record->cell;
    const double growth = sal_tally_growth(&epochs->first, &gauge->now);
    const double duration = gauge->now.t - epochs->first.t;
    const bool is_last = epochs->length >= patience->last,
               may_decide = epochs->length >= patience->least;
    sal_tally_average(&epochs->first, &gauge->now, standard->n, record);
    cell->lyapunov = growth / duration;

    const bool was_torus = epochs->was_torus;
    epochs->was_torus = isfinite(growth) && is_torus(epochs, standard);
    bool is_precise = true;
    cell->regime = SAL_REGIME_UNDECIDED;
    if (is_last && drifts_away(epochs, standard)) {
        cell->regime = SAL_REGIME_UNBOUNDED;
    } else if (may_decide && is_chaotic(epochs, gauge, growth)) {
        const double error = sqrt(fmax(0, epochs->block_squares - growth * growth / N_BLOCKS));
        is_precise = error <= patience->precision * growth;
        cell->regime = SAL_REGIME_CHAOTIC;
        cell->lyapunov =
            (growth + epochs->previous_growth) / (duration + epochs->previous_duration);
    } else if (may_decide && was_torus && epochs->was_torus) {
        cell->regime = SAL_REGIME_QUASI_PERIODIC;
        cell->lyapunov = epochs->weighted_growth / epochs->weight * epochs->length / duration;
    } else {
        return is_last;
    }
    for (size_t i = 0; i < standard->n; i++)
        record->extinct[i] = dies_out(epochs, i);
    return is_precise || is_last;
}

bool sal_epochs_add(SalEpochs *epochs, SalGauge *gauge, SalRecord *record)
{
    take_point(epochs, gauge);
    if (epochs->n_points < epochs->length)
        return false;
    find_trends(epochs, gauge);
    if (judge_epoch(epochs, gauge, record))
        return true;
    memcpy(epochs->previous, epochs->sums, gauge->standard->n * sizeof *epochs->sums);
    epochs->previous_growth = sal_tally_growth(&epochs->first, &gauge->now);
    epochs->previous_duration = gauge->now.t - epochs->first.t;
    begin_epoch(epochs, gauge, 2 * epochs->length);
    return false;
}
