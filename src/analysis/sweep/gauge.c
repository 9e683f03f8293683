#include "analysis/sweep/gauge.h"

#include <string.h>

/* Sizes below this share of a variable's scale are judged absolutely. */
#define FLOOR 1e-2

/* What is left of a tangent across the flow is noise below this share of its length. */
#define LEAST_ACROSS 1e-9

static const SalRange empty_range = {INFINITY, -INFINITY};

void sal_tally_init(SalTally *tally, size_t n)
{
    tally->state = g_new0(double, 3 * n);
    tally->integrals = tally->state + n;
    tally->removed = tally->integrals + n;
}

void sal_tally_clear(SalTally *tally)
{
    g_free(tally->state);
}

void sal_tally_copy(SalTally *to, const SalTally *from, size_t n)
{
    to->t = from->t;
    to->growth = from->growth;
    to->n_collapses = from->n_collapses;
    to->n_impulses = from->n_impulses;
    memcpy(to->state, from->state, 3 * n * sizeof(double));
}

double sal_tally_growth(const SalTally *from, const SalTally *to)
{
    return to->n_collapses > from->n_collapses ? -INFINITY : to->growth - from->growth;
}

void sal_tally_average(const SalTally *from, const SalTally *to, size_t n, SalRecord *record)
{
    for (size_t i = 0; i < n; i++) {
        record->means[i] = (to->integrals[i] - from->integrals[i]) / (to->t - from->t);
        record->yields[i] = (to->removed[i] - from->removed[i]) / (to->t - from->t);
    }
}

void sal_gauge_init(SalGauge *gauge, const SalStandard *standard)
{
    const size_t n = standard->n;
    gauge->standard = standard;
    sal_tally_init(&gauge->now, n);
    gauge->tangent = g_new0(double, n);
    gauge->rate = g_new0(double, n);
    gauge->recent = g_new0(SalRange, (SAL_N_STRETCHES + 1) * n);
    for (size_t k = 0; k < SAL_N_STRETCHES; k++)
        gauge->extents[k] = gauge->recent + (k + 1) * n;
}

void sal_gauge_clear(SalGauge *gauge)
{
    sal_tally_clear(&gauge->now);
    g_free(gauge->tangent);
    g_free(gauge->rate);
    g_free(gauge->recent);
}

/* A direction that no model is likely to single out. */
static void seed_tangent(const SalStandard *standard, double *tangent)
{
    for (size_t i = 0; i < standard->n; i++)
        tangent[i] = standard->scales[i] * (i % 2 == 0 ? 1 : -1) / sqrt(1 + 1.7 * i);
}

void sal_gauge_start(SalGauge *gauge, double *start)
{
    const size_t n = gauge->standard->n;
    SalTally *now = &gauge->now;
    now->t = now->growth = gauge->rescaled = 0;
    now->n_collapses = now->n_impulses = 0;
    memset(now->state, 0, 3 * n * sizeof(double));
    memcpy(now->state, start, n * sizeof *start);
    for (size_t i = 0; i < (SAL_N_STRETCHES + 1) * n; i++)
        gauge->recent[i] = empty_range;
    seed_tangent(gauge->standard, start + n);
}

static void widen(SalRange *range, double lo, double hi)
{
    range->lo = MIN(range->lo, lo);
    range->hi = MAX(range->hi, hi);
}

void sal_gauge_add_flow(SalGauge *gauge, const SalDense *curves, double length, double from,
                        double to)
{
    for (size_t i = 0; i < gauge->standard->n; i++) {
        const double before = from > 0 ? sal_dense_integral(&curves[i], from) : 0;
        gauge->now.integrals[i] += length * (sal_dense_integral(&curves[i], to) - before);
    }
}

void sal_gauge_add_state(SalGauge *gauge, const double *state)
{
    for (size_t i = 0; i < gauge->standard->n; i++)
        widen(&gauge->recent[i], state[i], state[i]);
}

/* The length of the tangent plus `along` times the rate, in units of the scales. */
static double measure(const SalGauge *gauge, double along)
{
    double square = 0;
    for (size_t i = 0; i < gauge->standard->n; i++) {
        const double entry = gauge->tangent[i] + (along != 0 ? along * gauge->rate[i] : 0);
        const double share = entry / gauge->standard->scales[i];
        square += share * share;
    }
    return sqrt(square);
}

/* The multiple of the rate that takes the tangent's part along the flow away. */
static double find_along(const SalGauge *gauge)
{
    double product = 0, square = 0;
    for (size_t i = 0; i < gauge->standard->n && gauge->projects; i++) {
        const double scale = gauge->standard->scales[i], rate = gauge->rate[i] / scale;
        product += rate * gauge->tangent[i] / scale;
        square += rate * rate;
    }
    return square > 1e-200 && isfinite(product / square) ? -product / square : 0;
}

void sal_gauge_read(SalGauge *gauge, SalLane *lane)
{
    const size_t n = gauge->standard->n;
    const double *state = sal_lane_state(lane);
    gauge->now.t = sal_lane_time(lane);
    memcpy(gauge->now.state, state, n * sizeof *state);
    memcpy(gauge->tangent, state + n, n * sizeof *state);

    /* Turning the tangent would start a fast transient each time, and keep implicit steps short. */
    gauge->projects &= !sal_lane_was_stiff(lane);
    if (gauge->projects)
        sal_lane_get_rate(lane, gauge->rate);

    const double along = find_along(gauge), size = measure(gauge, along);
    if (!(size > 1e-140 && isfinite(size)) ||
        (along != 0 && size < LEAST_ACROSS * measure(gauge, 0))) {
        /* With a delay, the tangent lives on in its past. */
        if (gauge->has_delays)
            return;
        gauge->now.n_collapses++;
        seed_tangent(gauge->standard, gauge->tangent);
        sal_lane_set_tangent(lane, 0, gauge->tangent);
        return;
    }
    gauge->now.growth = gauge->rescaled + log(size);

    /* Scaling a delay's past takes time, so it is put off. */
    if (!gauge->has_delays || size < 1e-20 || size > 1e20) {
        gauge->rescaled = gauge->now.growth;
        sal_lane_rescale_tangent(lane, 0, 1 / size, along);
    }
}

void sal_gauge_read_within(SalGauge *gauge, const SalDense *curves, double fraction, double t)
{
    const size_t n = gauge->standard->n;
    gauge->now.t = t;
    for (size_t i = 0; i < n; i++) {
        gauge->now.state[i] = sal_dense_at(&curves[i], fraction);
        gauge->tangent[i] = sal_dense_at(&curves[n + i], fraction);
        gauge->rate[i] = sal_dense_slope(&curves[i], fraction);
    }
    sal_gauge_add_state(gauge, gauge->now.state);
    const double size = measure(gauge, find_along(gauge));
    if (size > 0)
        gauge->now.growth = gauge->rescaled + log(size);
}

const SalRange *sal_gauge_extents(SalGauge *gauge, SalStretch stretch)
{
    /* All the variables are added together, so the first tells whether there is anything new. */
    const bool has_news = gauge->recent[0].lo <= gauge->recent[0].hi;
    for (size_t i = 0; i < gauge->standard->n && has_news; i++) {
        for (size_t k = 0; k < SAL_N_STRETCHES; k++)
            widen(&gauge->extents[k][i], gauge->recent[i].lo, gauge->recent[i].hi);
        gauge->recent[i] = empty_range;
    }
    return gauge->extents[stretch];
}

void sal_gauge_begin_stretch(SalGauge *gauge, SalStretch stretch)
{
    sal_gauge_extents(gauge, stretch);
    for (size_t i = 0; i < gauge->standard->n; i++)
        gauge->extents[stretch][i] = (SalRange){gauge->now.state[i], gauge->now.state[i]};
}

double sal_gauge_peak(SalGauge *gauge, SalStretch stretch, size_t variable)
{
    const SalRange extent = sal_gauge_extents(gauge, stretch)[variable];
    return MAX(-extent.lo, extent.hi) / gauge->standard->scales[variable];
}

double sal_gauge_swing(SalGauge *gauge, SalStretch stretch, size_t variable)
{
    const SalRange extent = sal_gauge_extents(gauge, stretch)[variable];
    return (extent.hi - extent.lo) /
           (MAX(-extent.lo, extent.hi) + FLOOR * gauge->standard->scales[variable]);
}

double sal_gauge_widest_swing(SalGauge *gauge, SalStretch stretch)
{
    double widest = 0;
    for (size_t i = 0; i < gauge->standard->n; i++)
        widest = fmax(widest, sal_gauge_swing(gauge, stretch, i));
    return widest;
}

double sal_gauge_distance(SalGauge *gauge, SalStretch stretch, const double *from)
{
    const SalStandard *standard = gauge->standard;
    const SalRange *extents = sal_gauge_extents(gauge, stretch);
    const double *to = gauge->now.state;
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
