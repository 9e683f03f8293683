/* Takes one lane from one step to the next, wherever the kernel cannot. */
#include <string.h>

#include "solve/lane.h"

/* A field that depends on time could hide a smooth pulse between the stages of a long step. */
#define STEPS_IN_FORCED_SPAN 50
#define STEPS_IN_PERIOD 3

/* A step that is longer than a delay reads itself, and is repeated until it agrees with itself.
 * That takes several passes, so it pays only when the step is several times the delay. */
#define OVERLAP_RATIO 8
#define MAX_PASSES 24

/* Where steps stall, a variable blows up if its square would overflow, or if it grows by this share
 * of itself within the resolution of time. */
#define HUGE_VALUE 1e150
#define BLOW_UP_GROWTH 1e-5

static double *row(const SalLane *lane, SalRow which)
{
    return sal_lane_row(lane, which);
}

/* Whether something beside the error bounds the lane's steps, anew for each. */
static bool is_limited(const SalLane *lane)
{
    return lane->memory.longest > 0 || lane->system->pulses->n_outputs > 0;
}

static void store_sides(SalLane *lane)
{
    const SalSystem *system = lane->system;
    SalBatch *batch = &lane->solver->batch;
    for (size_t i = system->sliding; i < system->program->time; i++)
        *sal_lane_cell(lane, batch->registers, i) = lane->registers[i];
    sal_lane_set_member(lane, &batch->sliding, sal_lane_is_sliding(lane));

    lane->needs_search = false;
    for (size_t g = 0; g < system->n_guards; g++) {
        const SalGuardState *guard_state = &lane->guard_states[g];
        *sal_lane_cell(lane, batch->sides, g) = guard_state->is_off ? 0 : guard_state->side;
        *sal_lane_cell(lane, batch->offsets, g) = guard_state->offset;
        lane->needs_search |=
            !guard_state->is_off && (guard_state->side == 0 || !system->guards[g].is_affine);
    }
    *row(lane, SAL_ROW_MANUAL) =
        lane->needs_search || is_limited(lane) || lane->solver->client->step != NULL;
    lane->sides_changed = false;
}

static void limit_length(SalLane *lane)
{
    const double lag = lane->memory.shortest, wanted = *row(lane, SAL_ROW_WANTED);
    double longest = lane->longest_step;
    if (wanted <= OVERLAP_RATIO * lag)
        longest = MIN(lag, longest);
    if (lane->system->pulses->n_outputs > 0)
        longest = sal_limit_for_pulses(lane, *row(lane, SAL_ROW_TIME), MIN(wanted, longest));
    *row(lane, SAL_ROW_LONGEST) = longest;
}

static void store(SalLane *lane)
{
    for (size_t i = 0; i < lane->system->size; i++)
        *sal_lane_cell(lane, lane->solver->batch.state, i) = lane->registers[i];
    *row(lane, SAL_ROW_TIME) = *lane->time;
    if (lane->sides_changed)
        store_sides(lane);
    if (is_limited(lane))
        limit_length(lane);
}

static void set_stop(SalLane *lane)
{
    const double scheduled = sal_schedule_next_stop(&lane->schedule);
    const double kink = sal_memory_next_kink(&lane->memory);
    *row(lane, SAL_ROW_STOP) =
        kink < scheduled && !sal_has_come(scheduled, kink) ? kink : scheduled;
}

static void load_from(SalLane *lane, double *rows)
{
    for (size_t i = 0; i < lane->system->size; i++)
        lane->registers[i] = *sal_lane_cell(lane, rows, i);
}

void sal_lane_load(SalLane *lane)
{
    load_from(lane, lane->solver->batch.state);
    *lane->time = *row(lane, SAL_ROW_TIME);
}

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

static void choose_first_length(SalLane *lane)
{
    double *rates = lane->solver->rates;
    sal_lane_get_rate(lane, rates);
    if (lane->system->n_switches > 0 && sal_mend_state(lane))
        sal_lane_get_rate(lane, rates);
    if (!check_defined(lane, rates, lane->system->n_variables))
        return;
    const double share = sqrt(sqrt(sqrt(lane->solver->batch.tolerance)));
    const double length = fmin(share / estimate_pace(lane, rates), lane->job.to - lane->job.from);
    *row(lane, SAL_ROW_WANTED) = fmax(isfinite(length) ? length : 1, sal_lane_shortest_step(lane));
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
    lane->n_passes = 0;
    for (size_t k = 0; k < system->n_tangents; k++)
        lane->log_scales[k] = 0;
    for (SalRow i = 0; i < SAL_N_ROWS; i++)
        *row(lane, i) = 0;
    sal_floors_clear(lane);
    sal_stiffness_start(lane);
    sal_plan_checkup(lane);
    const double period = sal_lane_output(lane, system->period, 0);
    lane->longest_step = !system->depends_on_time ? DBL_MAX
                         : period > 0             ? period / STEPS_IN_PERIOD
                                      : (lane->job.to - lane->job.from) / STEPS_IN_FORCED_SPAN;
    if (lane->job.longest_step > 0)
        lane->longest_step = lane->job.longest_step;
    *row(lane, SAL_ROW_LONGEST) = lane->longest_step;
    lane->solver->step.length = 0;

    if (!sal_memory_start(lane) ||
        !sal_schedule_start(&lane->schedule, system, lane->registers, &lane->job))
        sal_lane_end(lane, SAL_STATUS_BAD_TIMES);
    else if (check_defined(lane, start, system->n_variables))
        sal_begin_at_instant(lane);
    if (!lane->has_ended)
        choose_first_length(lane);
    if (!lane->has_ended) {
        set_stop(lane);
        store(lane);
    }
}

/* Makes the step a straight line from the start. */
static void draw_line(SalLane *lane, const double *rates, double length)
{
    SalStep *step = &lane->solver->step;
    for (size_t i = 0; i < lane->system->size; i++)
        step->curves[i] = (SalDense){*sal_lane_cell(lane, lane->solver->batch.state, i),
                                     {rates != NULL ? rates[i] * length : 0}};
    step->length = length;
    step->has_curves = true;
}

void sal_lane_fill_delayed_values(SalLane *lane)
{
    const double from = *row(lane, SAL_ROW_TIME), length = *row(lane, SAL_ROW_LENGTH);
    if (lane->memory.longest == 0)
        return;
    if (lane->n_passes == 0 && length > lane->memory.shortest * (1 + 1e-9)) {
        draw_line(lane, NULL, length);
        sal_memory_record(lane, from, length, true);
    }
    sal_memory_read_stages(lane, from, length);
}

/* Returns whether a step that read a draft of itself agrees with it; if not, sets it up again. */
static bool agrees_with_draft(SalLane *lane)
{
    const SalStep *step = &lane->solver->step;
    const SalDense *curves = sal_lane_curves(lane);
    if (sal_memory_draft_error(lane, curves) <= lane->solver->batch.tolerance)
        return true;
    if (++lane->n_passes < MAX_PASSES) {
        sal_memory_record(lane, step->from, step->length, true);
        *row(lane, SAL_ROW_WANTED) = step->length;
    } else {
        sal_memory_drop_draft(&lane->memory);
        lane->n_passes = 0;
        *row(lane, SAL_ROW_WANTED) = step->length / 4;
        limit_length(lane);
    }
    return false;
}

/* A branch may have no value beyond its surface, as in if(x > 0, sqrt(x), 0), and then steps only
 * approach it. The last stretch, a few roundings of t long, is taken in a straight line. */
static bool hop_to_guard(SalLane *lane, const double *rates)
{
    SalStep *step = &lane->solver->step;
    const double length = 1e4 * SAL_TIME_RESOLUTION * fabs(step->from);
    const double left = *row(lane, SAL_ROW_STOP) - step->from;
    if (length == 0)
        return false;
    step->at_stop = left <= length;
    draw_line(lane, rates, fmin(length, left));
    sal_find_first_crossing(lane);
    *row(lane, SAL_ROW_WANTED) = length;
    return step->trigger != SAL_NONE || step->at_stop;
}

/* Names the reason why no step is short enough. */
static void diagnose(SalLane *lane, const double *rates)
{
    const SalBatch *batch = &lane->solver->batch;
    const double shortest = SAL_TIME_RESOLUTION * fabs(*lane->time);
    SalStatus status = SAL_STATUS_SINGULAR;
    for (size_t i = lane->system->n_variables; i-- > 0;) {
        const double value = lane->registers[i];
        const bool grows = value != 0 && (value > 0) == (rates[i] > 0);
        if (fabs(value) > HUGE_VALUE ||
            (grows && fabs(rates[i]) * shortest > BLOW_UP_GROWTH * fabs(value))) {
            lane->outcome.variable = i;
            status = SAL_STATUS_BLOW_UP;
        }
    }

    /* The first stage with no value is the cause; the later ones have only caught it. */
    for (size_t s = 0; s < DOP853_STEP_STAGES && status == SAL_STATUS_SINGULAR; s++) {
        for (size_t i = lane->system->n_variables; i-- > 0;) {
            if (!isfinite(*sal_lane_cell(lane, batch->stages, i * DOP853_STAGES + s))) {
                lane->outcome.variable = i;
                status = SAL_STATUS_UNDEFINED;
            }
        }
    }
    sal_lane_end(lane, status);
}

/* Returns whether there is a step to take after all. */
static bool rescue(SalLane *lane)
{
    double *rates = lane->solver->rates;
    sal_lane_load(lane);
    sal_lane_load_delayed_values(lane, SAL_JUST_AFTER);
    sal_lane_evaluate(lane, rates);
    bool is_finite = true;
    for (size_t i = 0; i < lane->system->size; i++)
        is_finite &= isfinite(rates[i]) != 0;
    if (is_finite && hop_to_guard(lane, rates))
        return true;
    sal_lane_load(lane);
    diagnose(lane, rates);
    return false;
}

/* After an attempt that failed badly, gives floors to the entries that need them. */
static void review_failure(SalLane *lane)
{
    const SalStep *step = &lane->solver->step;
    sal_lane_load(lane);
    sal_lane_load_delayed_values(lane, SAL_JUST_AFTER);
    sal_floors_review(lane, step->length);
    load_from(lane, lane->solver->batch.end);
    *lane->time = step->from + step->length;
    sal_floors_look_ahead(lane, step->length);
    sal_plan_checkup(lane);
}

/* Returns whether the state was moved, so that steps may succeed. */
static bool mend(SalLane *lane)
{
    sal_lane_load(lane);
    sal_lane_load_delayed_values(lane, SAL_JUST_AFTER);
    if (!sal_mend_state(lane))
        return false;
    *row(lane, SAL_ROW_WANTED) = fmax(*row(lane, SAL_ROW_WANTED), sal_lane_shortest_step(lane));
    store(lane);
    return true;
}

static void flush_underflow(SalLane *lane)
{
    const SalSystem *system = lane->system;
    for (size_t i = 0; i < system->size; i++) {
        const double size = fabs(lane->registers[i]);
        if (size < SAL_UNDERFLOW && size > 0 &&
            size < fabs(*sal_lane_cell(lane, lane->solver->batch.state, i))) {
            lane->registers[i] = 0;
            lane->outcome.underflowed |= i < system->n_variables && system->is_population[i];
        }
    }
}

static void follow_step(SalLane *lane)
{
    SalSolver *solver = lane->solver;
    SalStep *step = &solver->step;
    const double stop = *row(lane, SAL_ROW_STOP);
    if (step->trigger != SAL_NONE && lane->guard_states[step->trigger].offset != 0)
        sal_polish_crossing(lane);
    *lane->time = step->from + step->fraction * step->length;
    step->at_stop = (step->at_stop && step->fraction == 1) || sal_has_come(stop, *lane->time);
    if (step->at_stop)
        *lane->time = stop;
    flush_underflow(lane);

    lane->n_passes = 0;
    if (lane->memory.longest > 0 && !sal_memory_record(lane, step->from, step->length, false))
        sal_lane_end(lane, SAL_STATUS_TOO_LONG);
    if (solver->client->step != NULL && *lane->time > step->from)
        sal_lane_obey(lane, solver->client->step(solver->data, lane, step->from, *lane->time));

    if (step->at_stop || step->trigger != SAL_NONE) {
        sal_pass_instant(lane);
        if (step->at_stop || lane->memory.longest > 0)
            set_stop(lane);
    }
    if (!lane->has_ended && *row(lane, SAL_ROW_STEPS) >= *row(lane, SAL_ROW_CHECKUP))
        sal_check_up(lane);
}

/* Fills in the step from the kernel's attempt, and loads its end. False if none is to be taken. */
static bool adopt_attempt(SalLane *lane)
{
    SalStep *step = &lane->solver->step;
    step->length = *row(lane, SAL_ROW_LENGTH);
    step->at_stop = *row(lane, SAL_ROW_AT_STOP) != 0;
    const bool is_stuck =
        !(*row(lane, SAL_ROW_WANTED) > SAL_TIME_RESOLUTION * fabs(step->from) + 1e-300);
    if (!(*row(lane, SAL_ROW_ERROR) <= 1) || (is_stuck && !step->at_stop)) {
        sal_memory_drop_draft(&lane->memory);
        lane->n_passes = 0;
        if (lane->memory.longest > 0)
            limit_length(lane);
        if ((is_stuck || isnan(*row(lane, SAL_ROW_ERROR))) && mend(lane))
            return false;
        if (*row(lane, SAL_ROW_FAILS_BADLY) != 0)
            review_failure(lane);
        if (!is_stuck || !rescue(lane))
            return false;
    } else if (lane->memory.has_draft && !agrees_with_draft(lane)) {
        return false;
    } else if (lane->needs_search || *row(lane, SAL_ROW_TRIGGER) == SAL_UNSURE_TRIGGER) {
        sal_find_first_crossing(lane);
    } else {
        const int trigger = (int)*row(lane, SAL_ROW_TRIGGER);
        step->fraction = *row(lane, SAL_ROW_FRACTION);
        step->trigger = trigger >= 0 ? (size_t)trigger : SAL_NONE;
        step->crossed_to = trigger >= 0 ? -lane->guard_states[trigger].side : 0;
        load_from(lane, lane->solver->batch.end);
        return true;
    }
    sal_lane_move_to(lane, step->fraction);
    return true;
}

static bool step_implicitly(SalLane *lane)
{
    sal_lane_load(lane);
    if (!sal_take_implicit_step(lane)) {
        /* The explicit stepper is quicker through a fast transient, or finds out what is wrong. */
        sal_stiffness_give_up(lane, !lane->stiffness.has_stepped);
        sal_plan_checkup(lane);
        return false;
    }
    lane->stiffness.has_stepped = true;
    sal_find_first_crossing(lane);
    sal_lane_move_to(lane, lane->solver->step.fraction);
    return true;
}

void sal_lane_serve(SalLane *lane)
{
    SalStep *step = &lane->solver->step;
    step->from = *row(lane, SAL_ROW_TIME);
    step->has_curves = false;
    const bool moved = lane->stiffness.is_stiff ? step_implicitly(lane) : adopt_attempt(lane);
    if (moved)
        follow_step(lane);
    if (moved && !lane->has_ended)
        store(lane);
    if (!lane->has_ended && *row(lane, SAL_ROW_STEPS) >= lane->job.max_steps) {
        sal_lane_load(lane);
        sal_lane_end(lane, SAL_STATUS_TOO_LONG);
    }
}
