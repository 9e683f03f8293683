/* The floors of a lane's error weights.
 *
 * Each entry of the state, be it a variable, an integral or part of a tangent, is held to the
 * tolerance relative to its own size. That is free of units, follows a population or its tangent
 * through a trough of any depth, and asks nothing of an entry that is exactly 0. In three
 * situations that is impossible or too costly, and an entry has a floor while it is in one:
 *
 * - Cancellation. The entry is far smaller than the terms of its rate, as x is in x' = y - 1 when y
 *   tends to 1, so that their errors swamp it. Its floor is a share of what those terms would add
 *   to it in one step.
 * - Onset. The entry rises from 0 like a high or fractional power of t, as the last of a chain of
 *   stages does. Every step from there has the same relative error, however short. Its floor is the
 *   size that it reached in a longer attempt, and lasts until the end of that attempt.
 * - A fast mode. The entry of a tangent decays far faster than the state moves, and is on its way
 *   to underflow. Its floor is its present size until the next stop, so that the implicit stepper
 *   can take over. Entries transverse to a face, whose variable is 0, never get this floor.
 *
 * All show as failing or short steps, so a stepper pays nothing to look for them: floors are
 * reviewed after a bad attempt, and at checkups.
 * Blind spot: within the first step of an onset, an entry has absolute accuracy only. */
#include "eval/rounding.h"
#include "solve/lane.h"

/* No step is asked to come closer than this many roundings of the terms of a rate. */
#define ROUNDING_MARGIN 64

/* The terms also carry the errors of other entries, which are of the order of the tolerance. A
 * floor of this share of them costs no accuracy that those errors leave. */
#define TERMS_SHARE 1e-3

/* A floor that changes by less than this factor between two reviews can be left for some steps. */
#define STEADY_RATIO 4

/* An entry is at its onset if a step multiplies it by more than this. Exponential growth cannot, in
 * a step that is short against the Jacobian. */
#define ONSET_GROWTH 1000

/* An attempt is believed only if its length times the spectral radius is below this at both ends,
 * and each entry at an onset ends like a power of t between the other two. Where instability has
 * blown an entry up, its rate is the Jacobian's doing, and so its apparent power is below the
 * first. */
#define STABLE_PRODUCT 0.5
#define MIN_ONSET_POWER 0.6
#define MAX_ONSET_POWER 1000

/* A mode is fast if it decays this many times as fast as any variable changes, and if by the next
 * stop it would have decayed by this many powers of e, which no double spans. */
#define FAST_RATIO 1000
#define LOST_DECAY 1500

static double *floor_of(const SalLane *lane, size_t entry)
{
    return sal_lane_cell(lane, lane->solver->batch.floors, entry);
}

static double *floor_rate_of(const SalLane *lane, size_t entry)
{
    return sal_lane_cell(lane, lane->solver->batch.floor_rates, entry);
}

SalWeight sal_lane_weight(const SalLane *lane, size_t entry, double length)
{
    return (SalWeight){*floor_of(lane, entry) + length * *floor_rate_of(lane, entry) +
                       lane->solver->batch.least_floor};
}

void sal_floors_scale(SalLane *lane, size_t first, size_t n, double factor)
{
    for (size_t i = first; i < first + n && lane->has_floors; i++) {
        *floor_of(lane, i) *= fabs(factor);
        *floor_rate_of(lane, i) *= fabs(factor);
    }
}

void sal_floors_clear(SalLane *lane)
{
    for (size_t i = 0; i < lane->system->size && lane->has_floors; i++)
        *floor_of(lane, i) = *floor_rate_of(lane, i) = 0;
    lane->has_floors = false;
    lane->floors_are_steady = true;
    lane->floors_end = -INFINITY;
}

void sal_floors_find_rates(SalLane *lane, const double *durations, double *floor_rates)
{
    const SalSystem *system = lane->system;
    const SalRoutine *rates = sal_lane_field(lane)->rates;
    const double rounding = ROUNDING_MARGIN * DBL_EPSILON / lane->solver->batch.tolerance;
    const double share = TERMS_SHARE + rounding;

    /* Time has no error but rounding. */
    double *sizes = sal_lane_start_sizes(lane);
    sizes[system->program->time] *= rounding / share;

    /* An entry that is swamped passes the size of its terms on to the entries that it drives. */
    for (bool found = true; found;) {
        sal_run_with_sizes(rates, lane->registers, sizes);
        for (size_t i = 0; i < system->size; i++)
            floor_rates[i] = share * sizes[rates->outputs[i]];
        found = false;
        for (size_t i = 0; i < system->size; i++) {
            const double size = fabs(lane->registers[i]), floor = durations[i] * floor_rates[i];
            if (!isfinite(floor)) {
                floor_rates[i] = 0;
            } else if (sizes[i] == size && floor > size) {
                sizes[i] += floor / share;
                found = true;
            }
        }
    }
}

/* The floor rates at the lane's state for a step of this length, in the solver's scratch. */
static const double *find_rates_for_step(SalLane *lane, double length)
{
    double *durations = lane->solver->before;
    for (size_t i = 0; i < lane->system->size; i++)
        durations[i] = length;
    sal_floors_find_rates(lane, durations, lane->solver->scratch);
    return lane->solver->scratch;
}

void sal_floors_review(SalLane *lane, double length)
{
    const bool have_lapsed = *lane->time >= lane->floors_end;
    const double *floor_rates = find_rates_for_step(lane, length);
    lane->has_floors &= !have_lapsed;
    lane->floors_are_steady = true;
    for (size_t i = 0; i < lane->system->size; i++) {
        const bool is_swamped =
            !lane->stiffness.is_stiff && length * floor_rates[i] > fabs(lane->registers[i]);
        const double rate = is_swamped ? floor_rates[i] : 0, old = *floor_rate_of(lane, i);
        lane->floors_are_steady &= !is_swamped || fmax(rate, old) < STEADY_RATIO * fmin(rate, old);
        lane->has_floors |= is_swamped;
        *floor_rate_of(lane, i) = rate;
        *floor_of(lane, i) = have_lapsed ? 0 : *floor_of(lane, i);
    }
}

static bool is_at_onset(const SalLane *lane, size_t entry)
{
    const double start = *sal_lane_cell(lane, lane->solver->batch.state, entry);
    return fabs(lane->registers[entry]) > ONSET_GROWTH * fmax(fabs(start), *floor_of(lane, entry));
}

/* The end of an attempt that was unstable says nothing about the solution's size. */
static bool is_believable(SalLane *lane, double length)
{
    double *rates = lane->solver->scratch;
    sal_lane_evaluate(lane, rates);
    for (size_t i = 0; i < lane->system->size; i++) {
        const double power = length * rates[i] / lane->registers[i];
        if (is_at_onset(lane, i) && !(power > MIN_ONSET_POWER && power < MAX_ONSET_POWER))
            return false;
    }
    const double at_end = sal_estimate_spectral_radius(lane);
    sal_lane_load(lane);
    const double at_start = sal_estimate_spectral_radius(lane);
    sal_lane_load_end(lane);

    /* The Jacobian may be infinite at the start, as that of a root is at 0. */
    return length * at_end <= STABLE_PRODUCT && !(length * at_start > STABLE_PRODUCT);
}

static void find_onsets(SalLane *lane, double length)
{
    bool any = false;
    for (size_t i = 0; i < lane->system->size; i++)
        any |= is_at_onset(lane, i);
    if (!any || !is_believable(lane, length))
        return;
    for (size_t i = 0; i < lane->system->size; i++)
        if (is_at_onset(lane, i))
            *floor_of(lane, i) = fabs(lane->registers[i]);
    lane->floors_end = fmax(lane->floors_end, *lane->time);
    lane->has_floors = true;
}

void sal_floors_look_ahead(SalLane *lane, double length)
{
    for (size_t i = 0; i < lane->system->size; i++)
        if (!isfinite(lane->registers[i]))
            return;

    /* Terms that cancel at one point only, as in u/(1 - exp(-u)), excuse no error beyond it. */
    const double *floor_rates = lane->floors_are_steady ? NULL : find_rates_for_step(lane, length);
    for (size_t i = 0; i < lane->system->size && floor_rates != NULL; i++)
        *floor_rate_of(lane, i) = fmin(*floor_rate_of(lane, i), floor_rates[i]);
    find_onsets(lane, length);
}

void sal_floors_find_fast_modes(SalLane *lane)
{
    const SalSystem *system = lane->system;
    const size_t n = system->n_variables, first = sal_system_tangent_offset(system, 0);
    g_assert(n > 0);
    if (system->n_tangents == 0 || system->has_loose_tangents || system->transverse != NULL)
        return;
    double *rates = lane->solver->scratch;
    sal_lane_evaluate(lane, rates);
    const double stop = *sal_lane_row(lane, SAL_ROW_STOP);
    double least_decay = LOST_DECAY / (stop - *lane->time);
    for (size_t i = 0; i < n; i++)
        least_decay = fmax(least_decay, FAST_RATIO * fabs(rates[i] / lane->registers[i]));

    for (size_t i = first; i < system->size; i++) {
        const double value = lane->registers[i];
        if (lane->registers[(i - first) % n] == 0 || !(-rates[i] / value > least_decay))
            continue;
        *floor_of(lane, i) = fmax(*floor_of(lane, i), fabs(value));
        lane->floors_end = stop;
        lane->has_floors = true;
    }
}
