#include "analysis/attractor/periodicity.h"

/* A lap that does not contract, as around a centre, closes only if its gap is this small against
 * its features, and those are no smaller than this. The slow approach to a solution that is just
 * at its bifurcation fails one or the other. */
#define NEUTRAL_GAP 3e-6
#define NEUTRAL_FEATURE 1e-3

/* The exponent is averaged over this many closed laps, if they do not agree on it sooner. */
#define LAPS_FOR_EXPONENT 64
#define ROUGH_LAPS_FOR_EXPONENT 16

static void move_anchor(SalPeriodicityTest *periodicity, SalStatistics *statistics)
{
    sal_totals_copy(&periodicity->anchor, &statistics->now, statistics->standard->n);
    sal_statistics_begin_stretch(statistics, SAL_STRETCH_LAP);
    periodicity->length = 0;
    periodicity->nearest = INFINITY;
}

void sal_periodicity_test_start(SalPeriodicityTest *periodicity, SalStatistics *statistics)
{
    periodicity->n_points = periodicity->last_length = periodicity->n_closed = 0;
    move_anchor(periodicity, statistics);
}

/* Whether the orbit keeps still, and has no impulses of its own to count. */
static bool is_still(const SalPeriodicityTest *periodicity, SalStatistics *statistics)
{
    return statistics->now.n_impulses == periodicity->anchor.n_impulses &&
           sal_statistics_widest_swing(statistics, SAL_STRETCH_LAP) <
               statistics->standard->accuracy;
}

static bool closes(const SalPeriodicityTest *periodicity, SalStatistics *statistics, double gap,
                   double growth)
{
    const SalStandard *standard = statistics->standard;
    const double duration = statistics->now.t - periodicity->anchor.t;
    if (periodicity->length != periodicity->last_length ||
        !(fabs(duration - periodicity->last_duration) < 10 * standard->accuracy * duration))
        return false;

    /* A spiral into a focus has laps too, but they shrink as fast as they converge. */
    const double swing = sal_statistics_widest_swing(statistics, SAL_STRETCH_LAP);
    const double feature =
        is_still(periodicity, statistics) ? INFINITY : fmin(periodicity->nearest, swing);
    const double left = growth < 0 ? gap / -expm1(growth) : INFINITY;
    if (left < standard->accuracy && feature > fmax(1000 * left, 100 * standard->accuracy))
        return true;
    return gap < standard->noise && gap < NEUTRAL_GAP * feature && feature > NEUTRAL_FEATURE;
}

static bool dies_out(const SalPeriodicityTest *periodicity, SalStatistics *statistics, size_t i)
{
    const double peak = sal_statistics_peak(statistics, SAL_STRETCH_LAP, i);
    if (!statistics->standard->populations[i])
        return peak < statistics->standard->accuracy;
    return peak == 0 || (peak < 1e-3 && fabs(statistics->now.state[i]) <
                                            (1 - 1e-4) * fabs(periodicity->anchor.state[i]));
}

static void conclude(const SalPeriodicityTest *periodicity, SalStatistics *statistics,
                     double growth, SalRecord *record)
{
    SalCell *cell = &record->cell;
    const double duration = statistics->now.t - periodicity->anchor.t;
    cell->regime = is_still(periodicity, statistics) ? SAL_REGIME_EQUILIBRIUM : SAL_REGIME_PERIODIC;
    cell->period = cell->regime == SAL_REGIME_PERIODIC ? duration : NAN;
    cell->lyapunov = growth / duration;
    sal_totals_average(&periodicity->anchor, &statistics->now, statistics->standard->n, record);
    for (size_t i = 0; i < statistics->standard->n; i++)
        record->extinct[i] = dies_out(periodicity, statistics, i);
}

/* Counts a closed lap. Returns the growth in a lap once that is known, and until then NaN. */
static double find_growth(SalPeriodicityTest *periodicity, const SalStandard *standard,
                          double growth)
{
    if (periodicity->n_closed++ == 0)
        periodicity->closed_growth = periodicity->weighted_growth = 0;
    periodicity->closed_growth += growth;
    const bool agrees =
        growth == periodicity->last_growth || fabs(growth - periodicity->last_growth) < 1e-4;
    const size_t enough = standard->rough ? ROUGH_LAPS_FOR_EXPONENT : LAPS_FOR_EXPONENT;

    /* With complex multipliers the growth swings from lap to lap. Hann's weights smooth that out.
     */
    if (periodicity->n_closed <= enough)
        periodicity->weighted_growth +=
            growth * (1 - cos(2 * M_PI * (periodicity->n_closed - 0.5) / enough));
    const double mean = agrees ? growth : periodicity->weighted_growth / enough;
    if (agrees && growth < 1e-4)
        return growth;
    if (periodicity->n_closed < enough)
        return NAN;

    /* The gaps are relative, so a population that could invade would have shown in them. Shear
     * alone makes a tangent grow no faster than the count of laps. */
    const bool is_stable = periodicity->closed_growth < 2 * log(periodicity->n_closed);
    return is_stable || periodicity->closed_growth > 40 ? mean : NAN;
}

bool sal_periodicity_test_add(SalPeriodicityTest *periodicity, SalStatistics *statistics,
                              SalRecord *record)
{
    const SalStandard *standard = statistics->standard;
    const double gap =
        sal_statistics_distance(statistics, SAL_STRETCH_LAP, periodicity->anchor.state);
    periodicity->n_points++;
    periodicity->length++;
    if (!(gap < 10 * standard->accuracy)) {
        periodicity->nearest = fmin(periodicity->nearest, gap);
        if (periodicity->length >= 2 + periodicity->n_points / 4) {
            periodicity->last_length = periodicity->n_closed = 0;
            move_anchor(periodicity, statistics);
        }
        return false;
    }

    const double growth = sal_totals_growth(&periodicity->anchor, &statistics->now);
    if (closes(periodicity, statistics, gap, growth)) {
        const double settled = find_growth(periodicity, standard, growth);
        if (!isnan(settled)) {
            conclude(periodicity, statistics, settled, record);
            return true;
        }
    } else if (periodicity->length != periodicity->last_length || growth < 0) {
        periodicity->n_closed = 0;
    }
    periodicity->last_length = periodicity->length;
    periodicity->last_duration = statistics->now.t - periodicity->anchor.t;
    periodicity->last_growth = growth;
    move_anchor(periodicity, statistics);
    return false;
}
