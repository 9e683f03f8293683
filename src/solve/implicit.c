/* Steps for a stiff lane, by GSL's `bsimp`, the semi-implicit extrapolation method of Bader and
 * Deuflhard, with the exact Jacobian.
 *
 * GSL has no dense output, and rates are useless for one, since stiffness multiplies their error.
 * So a step is integrated from each of its Chebyshev points to the next, and its polynomial is
 * fitted to the values there. The fit's highest term sets the length.
 *
 * GSL sees each entry as 1 + change/unit, where the unit is that of its error weight. Its pivoting
 * and its tests are then free of units, and an entry that is exactly 0 gathers no rounding. */
#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>

#include "solve/lane.h"

#define MAX_TRIES 3
#define MAX_GSL_STEPS 200 /* from one point to the next */

/* The extrapolation amplifies rounding, and cannot keep a tighter tolerance than this. */
#define TIGHTEST_TOLERANCE 1e-13

/* The unit of an entry that is 0 and has no rate. Its inverse leaves room for a Jacobian. */
#define LEAST_UNIT 1e-290

/* What one of GSL's steps counts for against a job's limit, in explicit steps. */
#define GSL_STEP_COST 16

/* The highest term of a polynomial of degree 7, as a multiple of the Chebyshev polynomial. */
#define CHEBYSHEV_SHARE (1.0 / 8192)

struct SalImplicit {
    gsl_odeiv2_system problem;
    gsl_odeiv2_driver *driver;
    double *state;
    double *values; /* at each node, for each entry */
    double *units;
};

static double unscale(const SalImplicit *implicit, size_t entry, double scaled)
{
    return implicit->values[entry * (SAL_DENSE_TERMS + 1)] + (scaled - 1) * implicit->units[entry];
}

/* Time is counted from the start of the step, which leaves GSL its full resolution. */
static void load(SalLane *lane, double elapsed, const double *state)
{
    const SalSystem *system = lane->system;
    const SalStep *step = &lane->solver->step;
    for (size_t i = 0; i < system->size; i++)
        lane->registers[i] = unscale(lane->implicit, i, state[i]);
    *lane->time = step->from + elapsed;
    for (size_t j = 0; j < system->n_delayed_values; j++)
        lane->registers[system->size + j] =
            sal_memory_read(lane, j, *lane->time, step->from, step->from + step->length);
}

static int evaluate_rates(double elapsed, const double *state, double *rates, void *data)
{
    SalLane *lane = data;
    load(lane, elapsed, state);
    sal_lane_evaluate(lane, rates);
    for (size_t i = 0; i < lane->system->size; i++) {
        rates[i] /= lane->implicit->units[i];
        if (!isfinite(rates[i]))
            return GSL_EDOM;
    }
    return GSL_SUCCESS;
}

static int evaluate_jacobian(double elapsed, const double *state, double *matrix, double *by_time,
                             void *data)
{
    SalLane *lane = data;
    const size_t n = lane->system->size;
    const SalRoutine *slopes = sal_lane_field(lane)->slopes;
    const double *units = lane->implicit->units;
    load(lane, elapsed, state);
    for (size_t j = 0; j <= n; j++) {
        sal_lane_clear_seeds(lane)[j < n ? j : lane->system->first_seed] = 1;
        sal_lane_run(lane, slopes);
        for (size_t i = 0; i < n; i++) {
            const double slope =
                sal_lane_output(lane, slopes, i) * (j < n ? units[j] : 1) / units[i];
            *(j < n ? &matrix[i * n + j] : &by_time[i]) = isfinite(slope) ? slope : 0;
        }
    }
    return GSL_SUCCESS;
}

void sal_implicit_free(SalImplicit *implicit)
{
    if (implicit == NULL)
        return;
    if (implicit->driver != NULL)
        gsl_odeiv2_driver_free(implicit->driver);
    g_free(implicit->state);
    g_free(implicit->values);
    g_free(implicit->units);
    g_free(implicit);
}

static double tolerance_of(const SalLane *lane)
{
    return fmax(lane->solver->batch.tolerance, TIGHTEST_TOLERANCE);
}

static SalImplicit *implicit_new(SalLane *lane)
{
    const size_t n = lane->system->size;
    SalImplicit *implicit = g_new0(SalImplicit, 1);
    implicit->problem = (gsl_odeiv2_system){evaluate_rates, evaluate_jacobian, n, lane};
    implicit->driver = gsl_odeiv2_driver_alloc_y_new(&implicit->problem, gsl_odeiv2_step_bsimp, 1,
                                                     tolerance_of(lane), 0);
    implicit->state = g_new0(double, n);
    implicit->values = g_new0(double, n *(SAL_DENSE_TERMS + 1));
    implicit->units = g_new0(double, n);
    return implicit;
}

/* Errors in the rate of an entry add up over the step, or over the time in which it relaxes. */
static void find_units(SalLane *lane, double length)
{
    SalImplicit *implicit = lane->implicit;
    const SalRoutine *slopes = sal_lane_field(lane)->slopes;
    sal_lane_load(lane);
    sal_lane_load_delayed_values(lane, SAL_JUST_AFTER);
    double *durations = implicit->state;
    for (size_t i = 0; i < lane->system->size; i++) {
        sal_lane_clear_seeds(lane)[i] = 1;
        sal_lane_run(lane, slopes);
        durations[i] = fmin(length, 1 / fabs(sal_lane_output(lane, slopes, i)));
    }
    sal_floors_find_rates(lane, durations, implicit->units);
    for (size_t i = 0; i < lane->system->size; i++) {
        const SalWeight weight = {sal_lane_weight(lane, i, 0).floor +
                                  durations[i] * implicit->units[i] + LEAST_UNIT};
        implicit->units[i] = sal_weight_unit(weight, lane->registers[i]);
        implicit->values[i * (SAL_DENSE_TERMS + 1)] = lane->registers[i];
    }
}

static bool integrate_to_nodes(SalLane *lane)
{
    SalImplicit *implicit = lane->implicit;
    gsl_odeiv2_driver *driver = implicit->driver;
    const size_t n = lane->system->size, n_nodes = SAL_DENSE_TERMS + 1;
    const double length = lane->solver->step.length;
    for (size_t i = 0; i < n; i++)
        implicit->state[i] = 1;
    gsl_odeiv2_driver_reset(driver);

    double elapsed = 0, inner_length = length;
    for (size_t j = 1; j < n_nodes; j++) {
        const double node = sal_dense_node(j) * length;
        for (int i = 0; elapsed < node; i++) {
            *sal_lane_row(lane, SAL_ROW_STEPS) += GSL_STEP_COST;
            if (i == MAX_GSL_STEPS ||
                gsl_odeiv2_evolve_apply(driver->e, driver->c, driver->s, &implicit->problem,
                                        &elapsed, node, &inner_length,
                                        implicit->state) != GSL_SUCCESS)
                return false;
        }
        for (size_t i = 0; i < n; i++)
            implicit->values[i * n_nodes + j] = unscale(implicit, i, implicit->state[i]);
    }
    return true;
}

/* Fits the step's curves, and returns their error as a share of the tolerance. */
static double fit_curves(SalLane *lane)
{
    SalDense *curves = lane->solver->step.curves;
    double error = 0;
    for (size_t i = 0; i < lane->system->size; i++) {
        const double *values = lane->implicit->values + i * (SAL_DENSE_TERMS + 1);
        curves[i] = sal_dense_fit(values);
        const double size = fmax(fabs(values[0]), fabs(values[SAL_DENSE_TERMS]));
        const double share = CHEBYSHEV_SHARE * fabs(curves[i].terms[SAL_DENSE_TERMS - 1]) /
                             fmax(size, lane->implicit->units[i]);

        /* GSL's steppers report success on a state with no value. */
        if (isnan(share))
            return INFINITY;
        error = fmax(error, share);
    }

    /* The highest term is well above the error of the fit, and must be above that of the values. */
    return error / (10 * tolerance_of(lane));
}

bool sal_take_implicit_step(SalLane *lane)
{
    SalStep *step = &lane->solver->step;
    double *wanted = sal_lane_row(lane, SAL_ROW_WANTED);
    const double left = *sal_lane_row(lane, SAL_ROW_STOP) - step->from;
    if (lane->implicit == NULL)
        lane->implicit = implicit_new(lane);
    const double shortest = SAL_TIME_RESOLUTION * fabs(step->from);
    for (int i = 0; i < MAX_TRIES && shortest < *wanted; i++) {
        double length = fmin(*wanted, lane->longest_step);
        if (lane->memory.shortest > 0)
            length = fmin(length, lane->memory.shortest);
        if (lane->system->pulses->n_outputs > 0)
            length = sal_limit_for_pulses(lane, step->from, length);
        step->at_stop = left <= 1.001 * length;
        step->length = step->at_stop ? left : (step->from + length) - step->from;

        find_units(lane, step->length);
        const double error = integrate_to_nodes(lane) ? fit_curves(lane) : INFINITY;
        const double factor = CLAMP(0.8 * pow(error, -1.0 / SAL_DENSE_TERMS), 0.1, 10);
        *wanted =
            error <= 1 && factor > 2 ? fmax(*wanted, step->length * factor) : step->length * factor;
        if (error <= 1)
            return step->has_curves = true;
    }
    return false;
}
