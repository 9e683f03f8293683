/* The start of a job: its constants, its clocks, its first instant and the length of its first
 * step.
 *
 * That length comes from the first two derivatives, as in Hairer, Norsett and Wanner, "Solving
 * Ordinary Differential Equations I", section II.4, but through ratios that have no units. */
#include <string.h>

#include "solve/lane.h"

/* A field that depends on time could hide a smooth pulse between the stages of a long step. */
#define STEPS_IN_FORCED_SPAN 50
#define STEPS_IN_PERIOD 3

/* Ends the job if one of the first `n` numbers has no value. */
static bool check_defined(SalLane *lane, const double *numbers, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        if (!isfinite(numbers[i])) {
            lane->outcome.variable = i;
            sal_lane_end(lane, SAL_STATUS_UNDEFINED);
            return false;
        }
    }
    return true;
}

/* 1 over the time in which the present rates would reach the nearest guard, or 0. */
static double guards_pace(SalLane *lane, const double *rates)
{
    double pace = 0;
    for (size_t g = 0; g < lane->system->n_guards; g++) {
        const SalGuard *guard = &lane->system->guards[g];
        if (!lane->guard_states[g].is_off && lane->guard_states[g].offset == 0) {
            const double rate = sal_lane_guard_rate(lane, guard, rates);
            const double own = fabs(rate / sal_lane_output(lane, guard->slope, 0));
            pace = own > pace && own < INFINITY ? own : pace;
        }
    }
    return pace;
}

/* How fast the solution changes at its start, in 1/time. A variable has two measures: its first or
 * second derivative against its value, which is too great near 0 and too small near an equilibrium,
 * and its second derivative against its first, which is too great near a turning point. */
static double estimate_pace(SalLane *lane, const double *rates)
{
    const size_t n = lane->system->n_variables;
    const SalRoutine *slopes = sal_lane_field(lane)->slopes;
    memcpy(sal_lane_clear_seeds(lane), rates, n * sizeof *rates);
    lane->registers[lane->system->time_seed] = 1;
    sal_lane_run(lane, slopes);

    double pace = 0, least_bend = INFINITY;
    for (size_t i = 0; i < n; i++) {
        const double value = lane->registers[i], second = sal_lane_output(lane, slopes, i);
        const double bend = fabs(second / rates[i]);
        const double growth = fabs(rates[i] != 0 ? rates[i] / value : sqrt(fabs(second / value)));
        const double own = bend > 0 && bend < growth ? bend : growth;
        pace = own > pace && own < INFINITY ? own : pace;
        least_bend = bend > 0 && bend < least_bend ? bend : least_bend;
    }
    pace = least_bend < INFINITY ? MAX(pace, least_bend) : pace;
    return pace > 0 ? pace : fmax(sal_estimate_spectral_radius(lane), guards_pace(lane, rates));
}

/* The pace of the fastest tangent, which for each is that of its slowest entry. */
static double tangents_pace(const SalLane *lane, const double *rates)
{
    const SalSystem *system = lane->system;
    double pace = 0;
    for (size_t k = 0; k < system->n_tangents; k++) {
        const size_t first = sal_system_tangent_offset(system, k);
        double own = INFINITY;
        for (size_t i = first; i < first + system->n_variables; i++)
            own = fmin(own, fabs(rates[i] / lane->registers[i]));
        pace = own > pace && own < INFINITY ? own : pace;
    }
    return pace;
}

static void choose_first_length(SalLane *lane)
{
    double *rates = lane->solver->rates;
    sal_lane_load_delayed_values(lane, SAL_JUST_AFTER);
    if (lane->system->n_switches > 0)
        sal_mend_state(lane);
    sal_lane_evaluate(lane, rates);
    if (!check_defined(lane, rates, lane->system->n_variables))
        return;

    /* About the share of its time scale that a method of high order can step. The control of the
     * error soon mends a poor guess. */
    const double share = sqrt(sqrt(sqrt(lane->solver->batch.tolerance)));
    const double pace = fmax(tangents_pace(lane, rates), estimate_pace(lane, rates));
    const double length = fmin(share / pace, lane->job.to - lane->job.from);
    *sal_lane_row(lane, SAL_ROW_WANTED) =
        fmax(isfinite(length) ? length : 1, sal_lane_shortest_step(lane));
}

void sal_lane_begin(SalLane *lane, const double *start)
{
    const SalSystem *system = lane->system;
    const SalProgram *program = system->program;
    sal_program_set_up(program, lane->parameters, lane->registers);
    for (size_t i = program->first_constant; i < program->first_constant + program->n_constants;
         i++)
        *sal_lane_cell(lane, lane->solver->batch.registers, i) = lane->registers[i];
    memcpy(lane->registers, start, system->size * sizeof *start);
    memset(lane->registers + system->sliding, 0,
           (program->time - system->sliding) * sizeof(double));
    lane->registers[system->sliding] = -1;
    *lane->time = lane->job.from;

    lane->outcome = (SalOutcome){0};
    lane->has_ended = false;
    lane->max_steps = lane->job.max_steps;
    lane->n_passes = 0;
    for (size_t k = 0; k < system->n_tangents; k++)
        lane->log_scales[k] = 0;
    for (SalRow i = 0; i < SAL_N_ROWS; i++)
        *sal_lane_row(lane, i) = 0;
    sal_floors_clear(lane);
    sal_stiffness_start(lane);
    sal_plan_checkup(lane);
    const double period = sal_lane_output(lane, system->period, 0);
    lane->longest_step = !system->depends_on_time ? DBL_MAX
                         : period > 0             ? period / STEPS_IN_PERIOD
                                      : (lane->job.to - lane->job.from) / STEPS_IN_FORCED_SPAN;
    if (lane->job.longest_step > 0)
        lane->longest_step = lane->job.longest_step;
    *sal_lane_row(lane, SAL_ROW_LONGEST) = lane->longest_step;
    lane->solver->step.length = 0;

    if (!sal_memory_start(&lane->memory, lane->solver->batch.tolerance) ||
        !sal_schedule_start(&lane->schedule, system, lane->registers, &lane->job))
        sal_lane_end(lane, SAL_STATUS_BAD_TIMES);
    else if (check_defined(lane, start, system->n_variables))
        sal_begin_at_instant(lane);
    if (!lane->has_ended)
        choose_first_length(lane);
    if (!lane->has_ended) {
        sal_lane_set_stop(lane);
        sal_lane_store(lane);
    }
}
