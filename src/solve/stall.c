/* What is done when attempts fail badly, or steps grow too short for the time to resolve.
 *
 * A failure that a shorter step will not cure has one of three causes: the state is on the edge of
 * the field's domain (edges.c), an entry needs a floor (floors.c), or a guard is just ahead with no
 * field beyond it. If none of these helps, the job ends, and its status names what was seen. */
#include "solve/lane.h"

/* Where steps stall, a variable blows up if it grows by this share within the resolution of time.
 */
#define BLOW_UP_GROWTH 1e-5

/* The length of a straight hop, in units of the resolution of time. */
#define HOP_RESOLUTIONS 1e4

/* Returns whether the state was moved, so that steps may succeed. */
static bool mend(SalLane *lane)
{
    if (!sal_mend_state(lane))
        return false;
    double *wanted = sal_lane_row(lane, SAL_ROW_WANTED);
    *wanted = fmax(*wanted, sal_lane_shortest_step(lane));
    sal_lane_store(lane);
    return true;
}

static void load_start(SalLane *lane)
{
    sal_lane_load(lane);
    sal_lane_load_delayed_values(lane, SAL_JUST_AFTER);
}

static void give_floors(SalLane *lane)
{
    const double length = lane->solver->step.length;
    sal_floors_review(lane, length);
    sal_lane_load_end(lane);
    sal_floors_look_ahead(lane, length);
    sal_plan_checkup(lane);
}

/* A branch may have no value beyond its surface, as in if(x > 0, x*ln(x), 0), and then steps only
 * approach it. The last stretch, a few roundings of t long, is taken in a straight line. */
static bool hop_to_guard(SalLane *lane, const double *rates)
{
    SalStep *step = &lane->solver->step;
    const double length = HOP_RESOLUTIONS * SAL_TIME_RESOLUTION * fabs(step->from);
    const double left = *sal_lane_row(lane, SAL_ROW_STOP) - step->from;
    for (size_t i = 0; i < lane->system->size; i++)
        if (!isfinite(rates[i]))
            return false;
    if (length == 0)
        return false;
    step->at_stop = left <= length;
    step->length = fmin(length, left);
    for (size_t i = 0; i < lane->system->size; i++)
        sal_lane_put_curve(lane, i, &(SalDense){1, lane->registers[i], {rates[i] * step->length}});
    sal_find_first_crossing(lane);
    *sal_lane_row(lane, SAL_ROW_WANTED) = length;
    return step->trigger != SAL_NONE || step->at_stop;
}

/* Ends the job with the reason why no step is short enough. */
static void diagnose(SalLane *lane, const double *rates)
{
    const double shortest = SAL_TIME_RESOLUTION * fabs(*lane->time);
    for (size_t i = 0; i < lane->system->n_variables; i++) {
        const double value = lane->registers[i];
        const bool grows = value != 0 && (value > 0) == (rates[i] > 0);
        if (fabs(value) > SAL_HUGE_VALUE ||
            (grows && fabs(rates[i]) * shortest > BLOW_UP_GROWTH * fabs(value))) {
            lane->outcome.variable = i;
            sal_lane_end(lane, SAL_STATUS_BLOW_UP);
            return;
        }
    }
    const SalMethod *method = &lane->solver->usual_method;
    const size_t undefined = method->stepper->find_undefined(method->workspace, lane->index);
    lane->outcome.variable = undefined != SAL_NONE ? undefined : 0;
    sal_lane_end(lane, undefined != SAL_NONE ? SAL_STATUS_UNDEFINED : SAL_STATUS_SINGULAR);
}

bool sal_lane_recover(SalLane *lane, bool is_stuck)
{
    if (!is_stuck && *sal_lane_row(lane, SAL_ROW_FAILS_BADLY) == 0)
        return false;
    load_start(lane);
    if ((is_stuck || isnan(*sal_lane_row(lane, SAL_ROW_ERROR))) && mend(lane))
        return false;
    if (!is_stuck) {
        give_floors(lane);
        return false;
    }

    double *rates = lane->solver->rates;
    sal_lane_evaluate(lane, rates);
    if (hop_to_guard(lane, rates))
        return true;
    sal_lane_load(lane);
    diagnose(lane, rates);
    return false;
}
