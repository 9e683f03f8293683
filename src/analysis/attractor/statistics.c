#include "analysis/attractor/statistics.h"

#include <string.h>

/* Sizes below this share of a variable's scale are judged absolutely. */
#define FLOOR 1e-2

/* What is left of a tangent across the flow is noise below this share of its length. */
#define LEAST_ACROSS 1e-9

static const SalRange empty_range = {INFINITY, -INFINITY};

void sal_totals_init(SalTotals *totals, size_t n)
{
    totals->state = g_new0(double, 3 * n);
    totals->integrals = totals->state + n;
    totals->removed = totals->integrals + n;
}

void sal_totals_clear(SalTotals *totals)
{
    g_free(totals->state);
}

void sal_totals_copy(SalTotals *to, const SalTotals *from, size_t n)
{
    to->t = from->t;
    to->growth = from->growth;
    to->n_collapses = from->n_collapses;
    to->n_impulses = from->n_impulses;
    memcpy(to->state, from->state, 3 * n * sizeof(double));
}

double sal_totals_growth(const SalTotals *from, const SalTotals *to)
{
    return to->n_collapses > from->n_collapses ? -INFINITY : to->growth - from->growth;
}

void sal_totals_average(const SalTotals *from, const SalTotals *to, size_t n, SalRecord *record)
{
    for (size_t i = 0; i < n; i++) {
        record->means[i] = (to->integrals[i] - from->integrals[i]) / (to->t - from->t);
        record->yields[i] = (to->removed[i] - from->removed[i]) / (to->t - from->t);
    }
}

void sal_statistics_init(SalStatistics *statistics, const SalStandard *standard)
{
    const size_t n = standard->n;
    statistics->standard = standard;
    sal_totals_init(&statistics->now, n);
    statistics->tangent = g_new0(double, n);
    statistics->rate = g_new0(double, n);
    statistics->recent = g_new0(SalRange, (SAL_N_STRETCHES + 1) * n);
    for (size_t k = 0; k < SAL_N_STRETCHES; k++)
        statistics->extents[k] = statistics->recent + (k + 1) * n;
}

void sal_statistics_clear(SalStatistics *statistics)
{
    sal_totals_clear(&statistics->now);
    g_free(statistics->tangent);
    g_free(statistics->rate);
    g_free(statistics->recent);
}

/* A direction that no model is likely to single out. */
static void seed_tangent(const SalStandard *standard, double *tangent)
{
    for (size_t i = 0; i < standard->n; i++)
        tangent[i] = standard->scales[i] * (i % 2 == 0 ? 1 : -1) / sqrt(1 + 1.7 * i);
}

void sal_statistics_start(SalStatistics *statistics, double *start)
{
    const size_t n = statistics->standard->n;
    SalTotals *now = &statistics->now;
    now->t = now->growth = statistics->rescaled = 0;
    now->n_collapses = now->n_impulses = 0;
    memset(now->state, 0, 3 * n * sizeof(double));
    memcpy(now->state, start, n * sizeof *start);
    for (size_t i = 0; i < (SAL_N_STRETCHES + 1) * n; i++)
        statistics->recent[i] = empty_range;
    seed_tangent(statistics->standard, start + n);
}

static void widen(SalRange *range, double lo, double hi)
{
    range->lo = MIN(range->lo, lo);
    range->hi = MAX(range->hi, hi);
}

void sal_statistics_add_flow(SalStatistics *statistics, const SalDense *curves, double length,
                             double from, double to)
{
    for (size_t i = 0; i < statistics->standard->n; i++) {
        const double before = from > 0 ? sal_dense_integral(&curves[i], from) : 0;
        statistics->now.integrals[i] += length * (sal_dense_integral(&curves[i], to) - before);
    }
}

void sal_statistics_add_state(SalStatistics *statistics, const double *state)
{
    for (size_t i = 0; i < statistics->standard->n; i++)
        widen(&statistics->recent[i], state[i], state[i]);
}

/* The length of the tangent plus `along` times the rate, in units of the scales. */
static double measure(const SalStatistics *statistics, double along)
{
    double square = 0;
    for (size_t i = 0; i < statistics->standard->n; i++) {
        const double entry =
            statistics->tangent[i] + (along != 0 ? along * statistics->rate[i] : 0);
        const double share = entry / statistics->standard->scales[i];
        square += share * share;
    }
    return sqrt(square);
}

/* The multiple of the rate that takes the tangent's part along the flow away. */
static double find_along(const SalStatistics *statistics)
{
    double product = 0, square = 0;
    for (size_t i = 0; i < statistics->standard->n && statistics->projects; i++) {
        const double scale = statistics->standard->scales[i], rate = statistics->rate[i] / scale;
        product += rate * statistics->tangent[i] / scale;
        square += rate * rate;
    }
    return square > 1e-200 && isfinite(product / square) ? -product / square : 0;
}

void sal_statistics_read(SalStatistics *statistics, SalLane *lane)
{
    const size_t n = statistics->standard->n;
    const double *state = sal_lane_state(lane);
    statistics->now.t = sal_lane_time(lane);
    memcpy(statistics->now.state, state, n * sizeof *state);
    memcpy(statistics->tangent, state + n, n * sizeof *state);

    /* Turning the tangent would start a fast transient each time, and keep implicit steps short. */
    statistics->projects &= !sal_lane_was_stiff(lane);
    if (statistics->projects)
        sal_lane_get_rate(lane, statistics->rate);

    const double along = find_along(statistics), size = measure(statistics, along);
    if (!(size > 1e-140 && isfinite(size)) ||
        (along != 0 && size < LEAST_ACROSS * measure(statistics, 0))) {
        /* With a delay, the tangent lives on in its past. */
        if (statistics->has_delays)
            return;
        statistics->now.n_collapses++;
        seed_tangent(statistics->standard, statistics->tangent);
        sal_lane_set_tangent(lane, 0, statistics->tangent);
        return;
    }
    statistics->now.growth = statistics->rescaled + log(size);

    /* Scaling a delay's past takes time, so it is put off. */
    if (!statistics->has_delays || size < 1e-20 || size > 1e20) {
        statistics->rescaled = statistics->now.growth;
        sal_lane_rescale_tangent(lane, 0, 1 / size, along);
    }
}

void sal_statistics_read_within(SalStatistics *statistics, const SalDense *curves, double fraction,
                                double t)
{
    const size_t n = statistics->standard->n;
    statistics->now.t = t;
    for (size_t i = 0; i < n; i++) {
        statistics->now.state[i] = sal_dense_at(&curves[i], fraction);
        statistics->tangent[i] = sal_dense_at(&curves[n + i], fraction);
        statistics->rate[i] = sal_dense_slope(&curves[i], fraction);
    }
    sal_statistics_add_state(statistics, statistics->now.state);
    const double size = measure(statistics, find_along(statistics));
    if (size > 0)
        statistics->now.growth = statistics->rescaled + log(size);
}

const SalRange *sal_statistics_extents(SalStatistics *statistics, SalTimeWindow stretch)
{
    /* All the variables are added together, so the first tells whether there is anything new. */
    const bool has_news = statistics->recent[0].lo <= statistics->recent[0].hi;
    for (size_t i = 0; i < statistics->standard->n && has_news; i++) {
        for (size_t k = 0; k < SAL_N_STRETCHES; k++)
            widen(&statistics->extents[k][i], statistics->recent[i].lo, statistics->recent[i].hi);
        statistics->recent[i] = empty_range;
    }
    return statistics->extents[stretch];
}

void sal_statistics_begin_stretch(SalStatistics *statistics, SalTimeWindow stretch)
{
    sal_statistics_extents(statistics, stretch);
    for (size_t i = 0; i < statistics->standard->n; i++)
        statistics->extents[stretch][i] =
            (SalRange){statistics->now.state[i], statistics->now.state[i]};
}

double sal_statistics_peak(SalStatistics *statistics, SalTimeWindow stretch, size_t variable)
{
    const SalRange extent = sal_statistics_extents(statistics, stretch)[variable];
    return MAX(-extent.lo, extent.hi) / statistics->standard->scales[variable];
}

double sal_statistics_swing(SalStatistics *statistics, SalTimeWindow stretch, size_t variable)
{
    const SalRange extent = sal_statistics_extents(statistics, stretch)[variable];
    return (extent.hi - extent.lo) /
           (MAX(-extent.lo, extent.hi) + FLOOR * statistics->standard->scales[variable]);
}

double sal_statistics_widest_swing(SalStatistics *statistics, SalTimeWindow stretch)
{
    double widest = 0;
    for (size_t i = 0; i < statistics->standard->n; i++)
        widest = fmax(widest, sal_statistics_swing(statistics, stretch, i));
    return widest;
}

double sal_statistics_distance(SalStatistics *statistics, SalTimeWindow stretch, const double *from)
{
    const SalStandard *standard = statistics->standard;
    const SalRange *extents = sal_statistics_extents(statistics, stretch);
    const double *to = statistics->now.state;
    double distance = 0;
    for (size_t i = 0; i < standard->n; i++) {
        const double before = fabs(from[i]), after = fabs(to[i]);
        const bool recovers = standard->populations[i] && after > before && from[i] * to[i] >= 0;
        const double swing = standard->populations[i] ? 0 : extents[i].hi - extents[i].lo;
        const double size =
            MAX(before, after) + swing + (recovers ? 0 : FLOOR * standard->scales[i]);
        distance = fmax(distance, fabs(to[i] - from[i]) / size);
    }
    return distance;
}
