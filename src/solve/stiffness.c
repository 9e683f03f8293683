/* When a lane is stiff, and passes between the explicit and the implicit stepper.
 *
 * An explicit step is bounded by stability when its length times the spectral radius of the
 * Jacobian is of order one (Hairer and Wanner, "Solving Ordinary Differential Equations II",
 * section IV.2). If many such steps are still to come, and each changes the state little, the
 * implicit stepper takes over. It hands back when one of its steps is worth few explicit ones, or
 * fails. Blind spot: a fast oscillation looks stiff too. The implicit stepper then fails, and each
 * failure doubles the wait for the next check. */
#include "solve/lane.h"

/* Steps between checks. The wait doubles while nothing is found, and after each failure. */
#define SHORTEST_WAIT 32
#define USUAL_WAIT 256
#define LONGEST_WAIT 16384

/* Of the length of a step and the spectral radius: above the first an explicit step is bounded by
 * stability, and below the second an implicit step costs more than the explicit ones it saves. */
#define STIFF_PRODUCT 1.5
#define WORTHWHILE_PRODUCT 100

/* A client that turns a loose tangent starts a fast transient in it each time, and the steps then
 * never reach the bound of stability. */
#define STIFF_PRODUCT_WITH_LOOSE_TANGENTS 0.2

/* An entry that changes by more than this share in a step allows no worthwhile implicit step. */
#define SLOW_CHANGE 0.02

/* With fewer explicit steps than this to come, a change of stepper saves little. */
#define MANY_STEPS 2000

/* The implicit stepper factors a dense matrix with a row for each variable. */
#define MAX_IMPLICIT_VARIABLES 400

/* Implicit attempts in a row that may fail. */
#define MAX_FAILURES 3

#define POWER_ITERATIONS 12

double sal_estimate_spectral_radius(SalLane *lane)
{
    const size_t n = lane->system->n_variables;
    const SalRoutine *slopes = sal_lane_field(lane)->slopes;
    double *seeds = sal_lane_clear_seeds(lane), *image = lane->solver->scratch;

    /* Any start will do that has no pattern. */
    for (size_t i = 0; i < n; i++)
        seeds[i] = cos(1 + 2.4 * i * i);

    /* The mean growth over the later iterations, which also suits a complex pair. Their number is
     * even, so that the units of two variables that drive each other cancel. */
    double growth = 0;
    for (int iteration = 0; iteration < POWER_ITERATIONS; iteration++) {
        sal_lane_run(lane, slopes);
        double norm = 0;
        for (size_t i = 0; i < n; i++) {
            image[i] = sal_lane_output(lane, slopes, i);
            norm += fabs(image[i]);
        }
        if (!(norm > 0 && isfinite(norm)))
            return norm == 0 ? 0 : NAN;
        for (size_t i = 0; i < n; i++)
            seeds[i] = image[i] / norm;
        growth += iteration >= POWER_ITERATIONS / 2 ? log(norm) : 0;
    }
    return exp(2 * growth / POWER_ITERATIONS);
}

static void set_stiff(SalLane *lane, bool is_stiff)
{
    SalStiffness *stiffness = &lane->stiffness;
    stiffness->has_stepped &= is_stiff;
    stiffness->is_stiff = is_stiff;
    stiffness->n_failures = 0;
    stiffness->next_check = *sal_lane_row(lane, SAL_ROW_STEPS) + stiffness->wait;
    lane->outcome.was_stiff |= is_stiff;
    sal_lane_set_member(lane, &lane->solver->stiff, is_stiff);
}

void sal_stiffness_start(SalLane *lane)
{
    lane->stiffness = (SalStiffness){.wait = SHORTEST_WAIT, .next_check = SHORTEST_WAIT};
}

static void wait_longer(SalStiffness *stiffness, double longest)
{
    stiffness->wait = fmax(stiffness->wait, fmin(2 * stiffness->wait, longest));
}

/* Whether the step just taken changed an entry little, or one with a floor. */
static bool is_slow(const SalLane *lane, size_t entry)
{
    const double before = *sal_lane_cell(lane, lane->solver->batch.state, entry);
    const SalWeight weight = sal_lane_weight(lane, entry, lane->solver->step.length);
    return weight.floor > fabs(before) ||
           sal_weight_distance(weight, before, lane->registers[entry]) < SLOW_CHANGE;
}

/* Of a loose tangent only the slowest mode matters, and any entry may be the one that shows it. */
static bool changes_slowly(const SalLane *lane)
{
    const SalSystem *system = lane->system;
    const size_t n_strict =
        system->has_loose_tangents ? sal_system_tangent_offset(system, 0) : system->size;
    for (size_t i = 0; i < n_strict; i++)
        if (!is_slow(lane, i))
            return false;
    bool has_tangent = false;
    for (size_t i = n_strict; i < system->size; i++) {
        if (lane->registers[i] != 0 && is_slow(lane, i))
            return true;
        has_tangent |= lane->registers[i] != 0;
    }
    return !has_tangent;
}

static bool has_become_stiff(SalLane *lane)
{
    const SalSystem *system = lane->system;
    if (lane->solver->stiff_method.stepper == NULL ||
        system->n_variables > MAX_IMPLICIT_VARIABLES || !(sal_lane_steps_left(lane) > MANY_STEPS))
        return false;
    sal_floors_find_fast_modes(lane);
    if (!changes_slowly(lane))
        return false;
    const double radius = lane->stiffness.radius = sal_estimate_spectral_radius(lane);
    const double lag = lane->memory.shortest;
    const bool is_loose = system->has_loose_tangents && system->n_tangents > 0;
    return *sal_lane_row(lane, SAL_ROW_WANTED) * radius >
               (is_loose ? STIFF_PRODUCT_WITH_LOOSE_TANGENTS : STIFF_PRODUCT) &&
           (lag == 0 || lag * radius > WORTHWHILE_PRODUCT);
}

void sal_stiffness_check(SalLane *lane)
{
    SalStiffness *stiffness = &lane->stiffness;
    double *wanted = sal_lane_row(lane, SAL_ROW_WANTED);
    if (stiffness->is_stiff) {
        stiffness->radius = sal_estimate_spectral_radius(lane);
        if (*wanted * stiffness->radius > WORTHWHILE_PRODUCT)
            set_stiff(lane, true);
        else
            sal_stiffness_give_up(lane, true);
    } else if (has_become_stiff(lane)) {
        *wanted = 2 * WORTHWHILE_PRODUCT / stiffness->radius;
        set_stiff(lane, true);
    } else {
        wait_longer(stiffness, USUAL_WAIT);
        set_stiff(lane, false);
    }
}

void sal_stiffness_give_up(SalLane *lane, bool was_in_vain)
{
    SalStiffness *stiffness = &lane->stiffness;
    double *wanted = sal_lane_row(lane, SAL_ROW_WANTED);
    *wanted = fmax(fmin(*wanted, 1 / stiffness->radius), sal_lane_shortest_step(lane));
    if (was_in_vain)
        wait_longer(stiffness, LONGEST_WAIT);
    else
        stiffness->wait = SHORTEST_WAIT;
    set_stiff(lane, false);
}

/* The explicit stepper is quicker through a fast transient, or finds out what is wrong. */
void sal_stiffness_note_attempt(SalLane *lane, bool has_succeeded, bool is_stuck)
{
    SalStiffness *stiffness = &lane->stiffness;
    stiffness->has_stepped |= has_succeeded;
    stiffness->n_failures = has_succeeded ? 0 : stiffness->n_failures + 1;
    if (has_succeeded || (stiffness->n_failures < MAX_FAILURES && !is_stuck))
        return;
    sal_lane_load(lane);
    sal_stiffness_give_up(lane, !stiffness->has_stepped);
    sal_plan_checkup(lane);
}
