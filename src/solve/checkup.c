/* Checkups: what the solver looks at every so many steps, and not in each. */
#include "solve/lane.h"

/* With fewer steps than this to come, a floor could not save what it costs to look for one. */
#define STEPS_WORTH_A_REVIEW 500

/* Transverse tangents are brought back to 1 from beyond this size or its inverse. That leaves room
 * for entries in very different units, and for the steps up to the next checkup. */
#define TANGENT_BOUND 1e50

void sal_keep_tangents_in_range(SalLane *lane)
{
    const SalSystem *system = lane->system;
    for (size_t k = 0; k < system->n_tangents && system->transverse != NULL; k++) {
        double *tangent = lane->registers + sal_system_tangent_offset(system, k), size = 0;
        for (size_t i = 0; i < system->n_variables; i++) {
            tangent[i] = system->transverse[i] ? tangent[i] : 0;
            size = fmax(size, fabs(tangent[i]));
        }
        if (!isnormal(size) || (size < TANGENT_BOUND && size > 1 / TANGENT_BOUND))
            continue;

        /* A power of two changes no digit. */
        const int exponent = ilogb(size);
        sal_lane_rescale_tangent(lane, k, ldexp(1, -exponent), 0);
        lane->log_scales[k] += exponent * G_LN2;
    }
}

void sal_check_up(SalLane *lane)
{
    sal_keep_tangents_in_range(lane);
    sal_lane_load_delayed_values(lane, SAL_JUST_AFTER);
    if (lane->has_floors || sal_lane_steps_left(lane) > STEPS_WORTH_A_REVIEW)
        sal_floors_review(lane, *sal_lane_row(lane, SAL_ROW_WANTED));
    if (*sal_lane_row(lane, SAL_ROW_STEPS) >= lane->stiffness.next_check)
        sal_stiffness_check(lane);
    sal_plan_checkup(lane);
}
