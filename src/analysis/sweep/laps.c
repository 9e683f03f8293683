#include "analysis/sweep/laps.h"

/* A lap that does not contract, as around a centre, closes only if its gap is this small against
 * its features, and those are no smaller than this. The slow approach to a solution that is just
 * at its bifurcation fails one or the other. */
#define NEUTRAL_GAP 3e-6
#define NEUTRAL_FEATURE 1e-3

/* The exponent is averaged over this many closed laps, if they do not agree on it sooner. */
#define LAPS_FOR_EXPONENT 64
#define ROUGH_LAPS_FOR_EXPONENT 16

static void move_anchor(SalLaps *laps, SalGauge *gauge)
{
    sal_tally_copy(&laps->anchor, &gauge->now, gauge->standard->n);
    sal_gauge_begin_stretch(gauge, SAL_STRETCH_LAP);
    laps->length = 0;
    laps->nearest = INFINITY;
}

void sal_laps_start(SalLaps *laps, SalGauge *gauge)
{
    laps->n_points = laps->last_length = laps->n_closed = 0;
    move_anchor(laps, gauge);
}

/* Whether the orbit keeps still, and has no impulses of its own to count. */
static bool is_still(const SalLaps *laps, SalGauge *gauge)
{
    return gauge->now.n_impulses == laps->anchor.n_impulses &&
           sal_gauge_widest_swing(gauge, SAL_STRETCH_LAP) < gauge->standard->accuracy;
}

static bool closes(const SalLaps *laps, SalGauge *gauge, double gap, double growth)
{
    const SalStandard *standard = gauge->standard;
    const double duration = gauge->now.t - laps->anchor.t;
    if (laps->length != laps->last_length ||
        !(fabs(duration - laps->last_duration) < 10 * standard->accuracy * duration))
        return false;

    /* A spiral into a focus has laps too, but they shrink as fast as they converge. */
    const double swing = sal_gauge_widest_swing(gauge, SAL_STRETCH_LAP);
    const double feature = is_still(laps, gauge) ? INFINITY : fmin(laps->nearest, swing);
    const double left = growth < 0 ? gap / -expm1(growth) : INFINITY;
    if (left < standard->accuracy && feature > fmax(1000 * left, 100 * standard->accuracy))
        return true;
    return gap < standard->noise && gap < NEUTRAL_GAP * feature && feature > NEUTRAL_FEATURE;
}

static bool dies_out(const SalLaps *laps, SalGauge *gauge, size_t i)
{
    const double peak = sal_gauge_peak(gauge, SAL_STRETCH_LAP, i);
    if (!gauge->standard->populations[i])
        return peak < gauge->standard->accuracy;
    return peak == 0 ||
           (peak < 1e-3 && fabs(gauge->now.state[i]) < (1 - 1e-4) * fabs(laps->anchor.state[i]));
}

static void conclude(const SalLaps *laps, SalGauge *gauge, double growth, SalRecord *record)
{
    SalCell *cell = &record->cell;
    const double duration = gauge->now.t - laps->anchor.t;
    cell->regime = is_still(laps, gauge) ? SAL_REGIME_EQUILIBRIUM : SAL_REGIME_PERIODIC;
    cell->period = cell->regime == SAL_REGIME_PERIODIC ? duration : NAN;
    cell->lyapunov = growth / duration;
    sal_tally_average(&laps->anchor, &gauge->now, gauge->standard->n, record);
    for (size_t i = 0; i < gauge->standard->n; i++)
        record->extinct[i] = dies_out(laps, gauge, i);
}

/* Counts a closed lap. Returns the growth in a lap once that is known, and until then NaN. */
static double find_growth(SalLaps *laps, const SalStandard *standard, double growth)
{
    if (laps->n_closed++ == 0)
        laps->closed_growth = laps->weighted_growth = 0;
    laps->closed_growth += growth;
    const bool agrees = growth == laps->last_growth || fabs(growth - laps->last_growth) < 1e-4;
    const size_t enough = standard->rough ? ROUGH_LAPS_FOR_EXPONENT : LAPS_FOR_EXPONENT;

    /* With complex multipliers the growth swings from lap to lap. Hann's weights smooth that out.
     */
    if (laps->n_closed <= enough)
        laps->weighted_growth += growth * (1 - cos(2 * M_PI * (laps->n_closed - 0.5) / enough));
    const double mean = agrees ? growth : laps->weighted_growth / enough;
    if (agrees && growth < 1e-4)
        return growth;
    if (laps->n_closed < enough)
        return NAN;

    /* The gaps are relative, so a population that could invade would have shown in them. Shear
     * alone makes a tangent grow no faster than the count of laps. */
    const bool is_stable = laps->closed_growth < 2 * log(laps->n_closed);
    return is_stable || laps->closed_growth > 40 ? mean : NAN;
}

bool sal_laps_add(SalLaps *laps, SalGauge *gauge, SalRecord *record)
{
    const SalStandard *standard = gauge->standard;
    const double gap = sal_gauge_distance(gauge, SAL_STRETCH_LAP, laps->anchor.state);
    laps->n_points++;
    laps->length++;
    if (!(gap < 10 * standard->accuracy)) {
        laps->nearest = fmin(laps->nearest, gap);
        if (laps->length >= 2 + laps->n_points / 4) {
            laps->last_length = laps->n_closed = 0;
            move_anchor(laps, gauge);
        }
        return false;
    }

    const double growth = sal_tally_growth(&laps->anchor, &gauge->now);
    if (closes(laps, gauge, gap, growth)) {
        const double settled = find_growth(laps, standard, growth);
        if (!isnan(settled)) {
            conclude(laps, gauge, settled, record);
            return true;
        }
    } else if (laps->length != laps->last_length || growth < 0) {
        laps->n_closed = 0;
    }
    laps->last_length = laps->length;
    laps->last_duration = gauge->now.t - laps->anchor.t;
    laps->last_growth = growth;
    move_anchor(laps, gauge);
    return false;
}
