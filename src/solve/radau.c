/* The implicit stepper: the Radau IIA method of 7 stages and order 13, with simplified Newton
 * iteration (Hairer and Wanner, "Solving Ordinary Differential Equations II", sections IV.5 and
 * IV.8). It damps stiff modes of any speed, and steps one lane at a time.
 *
 * Its collocation polynomial is the dense output, and the last Chebyshev coefficients of that set
 * the length. So guards and delays see a curve that is accurate all along the step. Every tangent
 * has the Jacobian of the variables, so one factorisation of their size serves the whole state.
 * Blind spot: no step is longer than the shortest delay. */
#include <string.h>

#include "solve/lane.h"
#include "solve/radau-linear.h"

/* The stage equations amplify rounding, and cannot keep a tighter tolerance than this. */
#define TIGHTEST_TOLERANCE 1e-13

/* The iteration is done when its error is this share of the tolerance. */
#define NEWTON_SHARE 0.01

/* An entry that starts at 0 changes wholly in each of the first iterations, so they may not gain.
 */
#define FREE_ITERATIONS 3
#define MAX_ITERATIONS 24

/* An iteration whose error falls by less than this factor gets the Jacobian of the middle stage,
 * and one that is still slower than the second keeps the next step from growing. */
#define FAST_CONTRACTION 0.01
#define SLOW_CONTRACTION 0.2

/* The last Chebyshev coefficient is about this many times the error of the polynomial. */
#define COEFFICIENT_OVER_ERROR 10

/* At the lengths that the tolerances allow, a smooth solution's last coefficient is more than this
 * share of the one before it. */
#define BEFORE_SHARE 0.002

/* A step is this share of what would just meet the tolerance, and within these factors of the last.
 */
#define SAFETY 0.8
#define MAX_GROWTH 10
#define MAX_SHRINKING 0.2

/* A step is stretched by up to this factor to reach a stop. */
#define STRETCH 1.001

/* What an attempt counts for against a job's limit, in explicit steps. */
#define ATTEMPT_COST 10

typedef struct {
    SalSolver *solver;
    SalRadauLinear *linear; /* made with the arrays, at the first attempt */
    double *jacobian;
    double *start;                 /* for each entry */
    SalWeight *weights;            /* for each entry */
    double *changes, *corrections; /* for each entry and stage */
    double *delayed_values;        /* for each stage and delayed value */
    size_t undefined[SAL_MAX_LANES];

    /* Of the attempt under way. */
    SalLane *lane;
    double from, length, tolerance;
} Radau;

static void *create(SalSolver *solver)
{
    Radau *radau = g_new0(Radau, 1);
    radau->solver = solver;
    radau->tolerance = fmax(solver->batch.tolerance, TIGHTEST_TOLERANCE);
    return radau;
}

static void allocate(Radau *radau)
{
    const SalSystem *system = radau->solver->system;
    radau->linear = sal_radau_linear_new(system->n_variables);
    radau->jacobian = g_new(double, system->n_variables * system->n_variables);
    radau->start = g_new(double, system->size);
    radau->weights = g_new(SalWeight, system->size);
    radau->changes = g_new(double, system->size *RADAU_STAGES);
    radau->corrections = g_new(double, system->size *RADAU_STAGES);
    radau->delayed_values = g_new(double, system->n_delayed_values *RADAU_STAGES);
}

static void destroy(void *workspace)
{
    Radau *radau = workspace;
    sal_radau_linear_free(radau->linear);
    g_free(radau->jacobian);
    g_free(radau->start);
    g_free(radau->weights);
    g_free(radau->changes);
    g_free(radau->corrections);
    g_free(radau->delayed_values);
    g_free(radau);
}

static double stage_time(const Radau *radau, size_t s)
{
    return radau->from + sal_radau_nodes[s + 1] * radau->length;
}

static void load_stage(const Radau *radau, size_t s)
{
    SalLane *lane = radau->lane;
    const size_t size = lane->system->size, n_delayed = lane->system->n_delayed_values;
    for (size_t i = 0; i < size; i++)
        lane->registers[i] = radau->start[i] + radau->changes[i * RADAU_STAGES + s];
    for (size_t j = 0; j < n_delayed; j++)
        lane->registers[size + j] = radau->delayed_values[s * n_delayed + j];
    *lane->time = stage_time(radau, s);
}

/* With the Jacobian at the lane's state. An infinite slope is left to the iteration. */
static void factor(Radau *radau)
{
    const size_t n = radau->lane->system->n_variables;
    sal_lane_evaluate_jacobian(radau->lane, radau->jacobian);
    for (size_t i = 0; i < n * n; i++)
        radau->jacobian[i] = isfinite(radau->jacobian[i]) ? radau->jacobian[i] : 0;
    sal_radau_factor(radau->linear, radau->length, radau->jacobian);
}

/* Errors in the rate of an entry add up over the step, or over the time in which it relaxes. */
static void find_weights(Radau *radau)
{
    SalLane *lane = radau->lane;
    const SalSystem *system = lane->system;
    const size_t n = system->n_variables, first_tangent = sal_system_tangent_offset(system, 0);
    double *durations = radau->changes, *floor_rates = radau->corrections;
    for (size_t i = 0; i < system->size; i++) {
        const size_t variable = i < first_tangent ? i : (i - first_tangent) % n;
        const double decay = variable < n ? fabs(radau->jacobian[variable * (n + 1)]) : 0;
        durations[i] = decay * radau->length > 1 ? 1 / decay : radau->length;
    }
    sal_floors_find_rates(lane, durations, floor_rates);
    for (size_t i = 0; i < system->size; i++)
        radau->weights[i].floor = sal_lane_weight(lane, i, 0).floor + durations[i] * floor_rates[i];
}

static void prepare(Radau *radau)
{
    SalLane *lane = radau->lane;
    const SalSystem *system = lane->system;
    for (size_t k = 0; k < system->n_delayed_values * RADAU_STAGES; k++)
        radau->delayed_values[k] = sal_memory_read(&lane->memory, k % system->n_delayed_values,
                                                   stage_time(radau, k / system->n_delayed_values),
                                                   radau->from, radau->from + radau->length);
    sal_lane_load(lane);
    sal_lane_load_delayed_values(lane, SAL_JUST_AFTER);
    memcpy(radau->start, lane->registers, system->size * sizeof(double));
    factor(radau);
    find_weights(radau);
    memset(radau->changes, 0, system->size * RADAU_STAGES * sizeof(double));
}

/* The change in an entry that counts as the tolerance. */
static double allowed_error(const Radau *radau, size_t entry)
{
    const double start = radau->start[entry];
    const double end = start + radau->changes[(entry + 1) * RADAU_STAGES - 1];
    const bool is_tangent = entry >= sal_system_tangent_offset(radau->lane->system, 0);
    return sal_weight_unit(radau->weights[entry], MAX(fabs(start), fabs(end))) * radau->tolerance *
           (is_tangent ? radau->solver->batch.tangent_slack : 1);
}

/* One correction by Newton's method. False if a rate has no value. */
static bool find_corrections(Radau *radau)
{
    SalLane *lane = radau->lane;
    const SalSystem *system = lane->system;
    double *rates = radau->solver->rates;
    for (size_t s = 0; s < RADAU_STAGES; s++) {
        load_stage(radau, s);
        sal_lane_evaluate(lane, rates);
        for (size_t i = 0; i < system->size; i++) {
            radau->corrections[i * RADAU_STAGES + s] = rates[i];
            if (!isfinite(rates[i])) {
                radau->undefined[lane->index] = i < system->n_variables ? i : SAL_NONE;
                return false;
            }
        }
    }
    for (size_t i = 0; i < system->size; i++)
        sal_radau_subtract_slopes(radau->linear, radau->length, radau->changes + i * RADAU_STAGES,
                                  radau->corrections + i * RADAU_STAGES);

    sal_radau_solve(radau->linear, radau->corrections);
    for (size_t i = 0; i < system->n_integrals; i++)
        sal_radau_integrate(radau->linear, radau->length,
                            radau->corrections + (system->n_variables + i) * RADAU_STAGES);
    for (size_t k = 0; k < system->n_tangents; k++)
        sal_radau_solve(radau->linear,
                        radau->corrections + sal_system_tangent_offset(system, k) * RADAU_STAGES);
    return true;
}

/* Corrects the entries from `first` up to `end`, and returns the greatest correction as a share of
 * the tolerance, or NaN. */
static double correct(Radau *radau, size_t first, size_t end)
{
    double greatest = 0;
    for (size_t i = first; i < end; i++) {
        double size = 0;
        for (size_t k = i * RADAU_STAGES; k < (i + 1) * RADAU_STAGES; k++) {
            radau->changes[k] += radau->corrections[k];
            size += fabs(radau->corrections[k]) / RADAU_STAGES;
        }
        size = size == 0 ? 0 : size / allowed_error(radau, i);
        greatest = size > greatest || isnan(size) ? size : greatest;
    }
    return greatest;
}

/* Solves for the entries from `first` up to `end`, which must depend on no later ones. Returns the
 * last factor by which the error fell, or NaN if it does not converge. */
static double iterate(Radau *radau, size_t first, size_t end)
{
    double previous = INFINITY, contraction = 0;
    bool has_middle_jacobian = false;
    for (int i = 0; i < MAX_ITERATIONS && first < end; i++) {
        const double size = find_corrections(radau) ? correct(radau, first, end) : NAN;
        if (size <= NEWTON_SHARE)
            return contraction;

        /* Within the tolerance, a correction that does not fall is rounding. */
        if (size > previous / 2 && size <= 1)
            return contraction;
        contraction = size / previous;
        if (isnan(size) || (i >= FREE_ITERATIONS && contraction >= 1))
            return NAN;
        if (contraction > FAST_CONTRACTION && !has_middle_jacobian) {
            load_stage(radau, RADAU_STAGES / 2);
            factor(radau);
            has_middle_jacobian = true;
        }
        previous = size;
    }
    return first < end ? NAN : 0;
}

/* Puts the collocation polynomials in the batch, and returns their error as a share of the
 * tolerance. The last coefficient can vanish by symmetry, so what the one before it suggests counts
 * too. */
static double deliver(Radau *radau)
{
    double error = 0;
    for (size_t i = 0; i < radau->lane->system->size; i++) {
        double values[RADAU_STAGES + 1] = {0};
        memcpy(values + 1, radau->changes + i * RADAU_STAGES, RADAU_STAGES * sizeof(double));
        SalDense curve = sal_dense_interpolate(RADAU_STAGES, sal_radau_nodes, values);
        curve.start = radau->start[i];
        sal_lane_put_curve(radau->lane, i, &curve);

        /* The Chebyshev polynomial of degree k on [0, 1] has the leading coefficient 2^(2k - 1). */
        const double *top = &curve.terms[RADAU_STAGES - 1], allowed = allowed_error(radau, i);
        const double last = ldexp(fabs(*top), 1 - 2 * RADAU_STAGES) / allowed;
        const double before = ldexp(fabs(top[-1] + *top / 2), 3 - 2 * RADAU_STAGES) / allowed;
        error = fmax(error, fmax(last, before * BEFORE_SHARE));
    }
    return error / COEFFICIENT_OVER_ERROR;
}

static void plan(Radau *radau)
{
    SalLane *lane = radau->lane;
    radau->from = *sal_lane_row(lane, SAL_ROW_TIME);
    double length = fmin(*sal_lane_row(lane, SAL_ROW_WANTED), *sal_lane_row(lane, SAL_ROW_LONGEST));
    if (lane->memory.shortest > 0)
        length = fmin(length, lane->memory.shortest);
    const double left = *sal_lane_row(lane, SAL_ROW_STOP) - radau->from;
    const bool at_stop = left <= STRETCH * length;
    radau->length = at_stop ? left : (radau->from + length) - radau->from;
    *sal_lane_row(lane, SAL_ROW_LENGTH) = radau->length;
    *sal_lane_row(lane, SAL_ROW_AT_STOP) = at_stop;
}

static void attempt_lane(Radau *radau, SalLane *lane)
{
    const SalSystem *system = lane->system;
    radau->lane = lane;
    radau->undefined[lane->index] = SAL_NONE;
    plan(radau);
    prepare(radau);
    double contraction = iterate(radau, 0, system->n_variables);
    if (!isnan(contraction)) {
        const double rest = iterate(radau, system->n_variables, system->size);
        contraction = contraction > rest ? contraction : rest;
    }
    const double error = isnan(contraction) ? NAN : deliver(radau);

    /* A step that a stop cut short says little against the length that was wanted. */
    double *wanted = sal_lane_row(lane, SAL_ROW_WANTED);
    const double factor = fmin(fmax(SAFETY * pow(error, -1.0 / RADAU_STAGES), MAX_SHRINKING),
                               contraction > SLOW_CONTRACTION ? 1 : MAX_GROWTH);
    *wanted = fmax(radau->length * factor, factor > 2 ? *wanted : 0);
    *sal_lane_row(lane, SAL_ROW_ERROR) = error;
    *sal_lane_row(lane, SAL_ROW_FAILS_BADLY) = 0;
    *sal_lane_row(lane, SAL_ROW_TRIGGER) = SAL_UNSURE_TRIGGER;
    *sal_lane_row(lane, SAL_ROW_STEPS) += ATTEMPT_COST;
}

static uint64_t attempt(void *workspace, uint64_t lanes)
{
    Radau *radau = workspace;
    if (radau->linear == NULL)
        allocate(radau);
    SAL_EACH_MEMBER (lanes, i)
        attempt_lane(radau, &radau->solver->lanes[i]);
    return lanes;
}

static size_t find_undefined(void *workspace, size_t lane)
{
    return ((const Radau *)workspace)->undefined[lane];
}

const SalStepper sal_radau_stepper = {
    .degree = RADAU_STAGES,
    .create = create,
    .destroy = destroy,
    .attempt = attempt,
    .find_undefined = find_undefined,
};
