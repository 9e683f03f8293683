#include "analysis/attractor/chaos.h"

#include <string.h>

#define FIRST_LENGTH 64
#define N_BLOCKS 16

typedef struct {
    size_t least, last; /* the lengths of the first epoch that may decide, and of the last */
    double precision;   /* of a positive exponent, relative to it */
} Limits;

static const Limits full_limits = {1024, 16384, 0.006}, rough_limits = {256, 2048, 0.1};

/* Leaving an unstable solution makes a tangent grow by e^35 at most, and only once. */
#define CHAOTIC_GROWTH 12

/* The growth in an epoch on a torus is 0, or ln 2 where neighbouring tori shear. */
#define LEAST_TORUS_GROWTH (-0.05)
#define MOST_TORUS_GROWTH 0.9

void sal_chaos_test_init(SalChaosTest *chaos, size_t n)
{
    sal_totals_init(&chaos->first, n);
    chaos->sums = g_new0(SalTrend, 2 * n);
    chaos->previous = chaos->sums + n;
}

void sal_chaos_test_clear(SalChaosTest *chaos)
{
    sal_totals_clear(&chaos->first);
    g_free(chaos->sums);
}

static void begin_epoch(SalChaosTest *chaos, SalStatistics *statistics, size_t length)
{
    sal_totals_copy(&chaos->first, &statistics->now, statistics->standard->n);
    sal_statistics_begin_stretch(statistics, SAL_STRETCH_EPOCH);
    memset(chaos->sums, 0, statistics->standard->n * sizeof *chaos->sums);
    chaos->length = length;
    chaos->n_points = chaos->nearest_lag = 0;
    chaos->last_growth = chaos->block_start = statistics->now.growth;
    chaos->weight = chaos->weighted_growth = chaos->block_squares = 0;
    chaos->nearest = INFINITY;
}

void sal_chaos_test_start(SalChaosTest *chaos, SalStatistics *statistics)
{
    memset(chaos->previous, 0, statistics->standard->n * sizeof *chaos->previous);
    chaos->previous_growth = chaos->previous_duration = NAN;
    chaos->was_torus = false;
    begin_epoch(chaos, statistics, FIRST_LENGTH);
}

static void take_point(SalChaosTest *chaos, SalStatistics *statistics)
{
    const SalTotals *now = &statistics->now;
    const double s = (++chaos->n_points - 0.5) / chaos->length, weight = exp(-1 / (s * (1 - s)));
    chaos->weight += weight;
    chaos->weighted_growth += weight * (now->growth - chaos->last_growth);
    chaos->last_growth = now->growth;
    for (size_t i = 0; i < statistics->standard->n; i++) {
        const double offset = now->state[i] - chaos->first.state[i];
        chaos->sums[i].mean += weight * offset;
        chaos->sums[i].variance += weight * offset * offset;
    }

    const double distance =
        sal_statistics_distance(statistics, SAL_STRETCH_EPOCH, chaos->first.state);
    if (distance < chaos->nearest) {
        chaos->nearest = distance;
        chaos->nearest_lag = chaos->n_points;
    }
    if (chaos->n_points % (chaos->length / N_BLOCKS) == 0) {
        chaos->block_squares += pow(now->growth - chaos->block_start, 2);
        chaos->block_start = now->growth;
    }
}

static void find_trends(SalChaosTest *chaos, SalStatistics *statistics)
{
    for (size_t i = 0; i < statistics->standard->n; i++) {
        SalTrend *trend = &chaos->sums[i];
        const double offset = trend->mean / chaos->weight;
        trend->variance = fmax(0, trend->variance / chaos->weight - offset * offset);
        trend->mean = chaos->first.state[i] + offset;
        trend->peak = sal_statistics_peak(statistics, SAL_STRETCH_EPOCH, i);
        trend->change = statistics->now.state[i] - chaos->first.state[i];
    }
}

static bool dies_out(const SalChaosTest *chaos, size_t i)
{
    return chaos->sums[i].peak < 1e-12 && chaos->sums[i].peak <= chaos->previous[i].peak;
}

static bool is_chaotic(const SalChaosTest *chaos, const SalStatistics *statistics, double growth)
{
    const double rate = growth / (statistics->now.t - chaos->first.t);
    const double earlier = chaos->previous_growth / chaos->previous_duration;
    if (!(chaos->previous_growth > CHAOTIC_GROWTH && growth > CHAOTIC_GROWTH) ||
        rate > 2 * earlier || earlier > 2 * rate)
        return false;

    /* The tangent also grows with a population that is invading, or would if it were there. */
    size_t lead = 0;
    const double *scales = statistics->standard->scales;
    for (size_t i = 1; i < statistics->standard->n; i++)
        if (fabs(statistics->tangent[i]) / scales[i] >
            fabs(statistics->tangent[lead]) / scales[lead])
            lead = i;
    return chaos->previous[lead].peak > 1e-6 && chaos->sums[lead].variance > 0 &&
           chaos->nearest_lag > 1;
}

static bool is_torus(const SalChaosTest *chaos, const SalStandard *standard)
{
    const double growth = chaos->weighted_growth / chaos->weight * chaos->length;
    if (!(growth > LEAST_TORUS_GROWTH && growth < MOST_TORUS_GROWTH) ||
        chaos->nearest_lag < MIN(chaos->length / 32, 32))
        return false;
    bool moves = false;
    for (size_t i = 0; i < standard->n; i++) {
        const SalTrend *now = &chaos->sums[i], *before = &chaos->previous[i];
        const double spread = sqrt(now->variance), least = standard->accuracy * standard->scales[i];
        if (fabs(now->mean - before->mean) + fabs(spread - sqrt(before->variance)) >
            0.01 * spread + least)
            return false;
        moves |= spread > 100 * least;
    }
    return moves;
}

/* Whether a variable is far out, and has kept its pace away over the last two epochs. */
static bool drifts_away(const SalChaosTest *chaos, const SalStandard *standard)
{
    for (size_t i = 0; i < standard->n; i++) {
        const SalTrend *now = &chaos->sums[i], *before = &chaos->previous[i];
        if (before->peak > 10 && now->change / before->change > 1.99 &&
            fabs(now->change) > 0.4 * now->peak * standard->scales[i])
            return true;
    }
    return false;
}

/* Returns whether the cell needs no further epoch. */
static bool classifier_epoch(SalChaosTest *chaos, SalStatistics *statistics, SalRecord *record)
{
    const SalStandard *standard = statistics->standard;
    const Limits *limits = standard->rough ? &rough_limits : &full_limits;
    SalCell *cell = &record->cell;
    const double growth = sal_totals_growth(&chaos->first, &statistics->now);
    const double duration = statistics->now.t - chaos->first.t;
    const bool is_last = chaos->length >= limits->last, may_decide = chaos->length >= limits->least;
    sal_totals_average(&chaos->first, &statistics->now, standard->n, record);
    cell->lyapunov = growth / duration;

    const bool was_torus = chaos->was_torus;
    chaos->was_torus = isfinite(growth) && is_torus(chaos, standard);
    bool is_precise = true;
    cell->regime = SAL_REGIME_UNDECIDED;
    if (is_last && drifts_away(chaos, standard)) {
        cell->regime = SAL_REGIME_UNBOUNDED;
    } else if (may_decide && is_chaotic(chaos, statistics, growth)) {
        const double error = sqrt(fmax(0, chaos->block_squares - growth * growth / N_BLOCKS));
        is_precise = error <= limits->precision * growth;
        cell->regime = SAL_REGIME_CHAOTIC;
        cell->lyapunov = (growth + chaos->previous_growth) / (duration + chaos->previous_duration);
    } else if (may_decide && was_torus && chaos->was_torus) {
        cell->regime = SAL_REGIME_QUASI_PERIODIC;
        cell->lyapunov = chaos->weighted_growth / chaos->weight * chaos->length / duration;
    } else {
        return is_last;
    }
    for (size_t i = 0; i < standard->n; i++)
        record->extinct[i] = dies_out(chaos, i);
    return is_precise || is_last;
}

bool sal_chaos_test_add(SalChaosTest *chaos, SalStatistics *statistics, SalRecord *record)
{
    take_point(chaos, statistics);
    if (chaos->n_points < chaos->length)
        return false;
    find_trends(chaos, statistics);
    if (classifier_epoch(chaos, statistics, record))
        return true;
    memcpy(chaos->previous, chaos->sums, statistics->standard->n * sizeof *chaos->sums);
    chaos->previous_growth = sal_totals_growth(&chaos->first, &statistics->now);
    chaos->previous_duration = statistics->now.t - chaos->first.t;
    begin_epoch(chaos, statistics, 2 * chaos->length);
    return false;
}
