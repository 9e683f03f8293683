/* Steps for a stiff lane, by GSL's implicit stepper with the exact Jacobian.
 *
 * GSL has no dense output, and rates are useless for one, since stiffness multiplies their error.
 * So a step is made of seven legs to the Chebyshev points, and its polynomial is fitted to the
 * values there. The fit's highest term sets the length. All else is as for an explicit step. */
#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <string.h>

#include "solve/lane.h"

#define MAX_TRIES 3
#define MAX_GSL_STEPS 200 /* in one leg */
#define POWER_ITERATIONS 12

/* What one of GSL's steps counts for against a job's limit, in explicit steps. */
#define GSL_STEP_COST 16

/* The highest term of a polynomial of degree 7, as a multiple of the Chebyshev polynomial. */
#define CHEBYSHEV_SHARE (1.0 / 8192)

struct SalImplicit {
    gsl_odeiv2_system problem;
    gsl_odeiv2_driver *driver;
    double *state;
    double *values; /* at each node, for each entry */
    double *floors;
};

/* Time is counted from the start of the step, which leaves GSL its full resolution. */
static void load(SalLane *lane, double elapsed, const double *state)
{
    const SalSystem *system = lane->system;
    const SalStep *step = &lane->solver->step;
    memcpy(lane->registers, state, system->size * sizeof *state);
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
    for (size_t i = 0; i < lane->system->size; i++)
        if (!isfinite(rates[i]))
            return GSL_EDOM;
    return GSL_SUCCESS;
}

static int evaluate_jacobian(double elapsed, const double *state, double *matrix, double *by_time,
                             void *data)
{
    SalLane *lane = data;
    const size_t n = lane->system->size;
    const SalRoutine *slopes = sal_lane_field(lane)->slopes;
    load(lane, elapsed, state);
    for (size_t j = 0; j <= n; j++) {
        sal_lane_clear_seeds(lane)[j < n ? j : lane->system->first_seed] = 1;
        sal_lane_run(lane, slopes);
        for (size_t i = 0; i < n; i++) {
            const double slope = sal_lane_output(lane, slopes, i);
            *(j < n ? &matrix[i * n + j] : &by_time[i]) = isfinite(slope) ? slope : 0;
        }
    }
    return GSL_SUCCESS;
}

double sal_estimate_stiffness(SalLane *lane)
{
    const size_t n = lane->system->n_variables;
    const SalRoutine *slopes = sal_lane_field(lane)->slopes;
    sal_lane_load_delayed_values(lane, SAL_JUST_AFTER);
    double *seeds = sal_lane_clear_seeds(lane), *image = lane->solver->scratch;
    for (size_t i = 0; i < n; i++)
        seeds[i] = cos(1 + 2.4 * i * i);

    /* The mean growth over the later iterations, which also suits a complex pair. */
    double growth = 0;
    for (int iteration = 0; iteration < POWER_ITERATIONS; iteration++) {
        sal_lane_run(lane, slopes);
        double norm = 0;
        for (size_t i = 0; i < n; i++) {
            image[i] = sal_lane_output(lane, slopes, i);
            norm += fabs(image[i]);
        }
        if (!(norm > 0 && isfinite(norm)))
            return 0;
        for (size_t i = 0; i < n; i++)
            seeds[i] = image[i] / norm;
        growth += iteration >= POWER_ITERATIONS / 2 ? log(norm) : 0;
    }
    return exp(2 * growth / POWER_ITERATIONS);
}

void sal_implicit_free(SalImplicit *implicit)
{
    if (implicit == NULL)
        return;
    if (implicit->driver != NULL)
        gsl_odeiv2_driver_free(implicit->driver);
    g_free(implicit->state);
    g_free(implicit->values);
    g_free(implicit->floors);
    g_free(implicit);
}

/* The floors follow the sizes of the groups, and GSL takes them only with a new driver. */
static bool prepare(SalLane *lane)
{
    const SalSystem *system = lane->system;
    const size_t n = system->size;
    if (lane->implicit == NULL) {
        lane->implicit = g_new0(SalImplicit, 1);
        *lane->implicit = (SalImplicit){{evaluate_rates, evaluate_jacobian, n, lane},
                                        NULL,
                                        g_new0(double, n),
                                        g_new0(double, n *(SAL_DENSE_TERMS + 1)),
                                        g_new0(double, n)};
    }
    SalImplicit *implicit = lane->implicit;
    for (size_t i = 0; i < n; i++) {
        const SalErrorWeight *scale = &system->scales[i];
        implicit->values[i * (SAL_DENSE_TERMS + 1)] = lane->registers[i];
        implicit->floors[i] = scale->floor;
        if (scale->group != SAL_NONE) {
            const double size = sal_lane_group_size(lane, &system->groups[scale->group]);
            implicit->floors[i] = fmin(scale->floor, scale->share * size + 1e-290);
        }
    }
    if (implicit->driver != NULL)
        gsl_odeiv2_driver_free(implicit->driver);
    const double tolerance = fmax(lane->solver->batch.tolerance, 1e-13);
    implicit->driver = gsl_odeiv2_driver_alloc_scaled_new(
        &implicit->problem, gsl_odeiv2_step_bsimp, 1, tolerance, tolerance, 1, 0, implicit->floors);
    return implicit->driver != NULL;
}

static bool run_legs(SalLane *lane)
{
    SalImplicit *implicit = lane->implicit;
    gsl_odeiv2_driver *driver = implicit->driver;
    const size_t n = lane->system->size, n_nodes = SAL_DENSE_TERMS + 1;
    const double length = lane->solver->step.length;
    for (size_t i = 0; i < n; i++)
        implicit->state[i] = implicit->values[i * n_nodes];
    gsl_odeiv2_driver_reset(driver);

    double elapsed = 0, leg = length;
    for (size_t j = 1; j < n_nodes; j++) {
        const double node = sal_dense_node(j) * length;
        for (int i = 0; elapsed < node; i++) {
            *sal_lane_row(lane, SAL_ROW_STEPS) += GSL_STEP_COST;
            if (i == MAX_GSL_STEPS ||
                gsl_odeiv2_evolve_apply(driver->e, driver->c, driver->s, &implicit->problem,
                                        &elapsed, node, &leg, implicit->state) != GSL_SUCCESS)
                return false;
        }
        for (size_t i = 0; i < n; i++)
            implicit->values[i * n_nodes + j] = implicit->state[i];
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
                             (size + lane->implicit->floors[i]);

        /* GSL's steppers report success on a state with no value. */
        if (isnan(share))
            return INFINITY;
        error = fmax(error, share);
    }

    /* The highest term is well above the error of the fit, and must be above that of the values. */
    return error / (10 * fmax(lane->solver->batch.tolerance, 1e-13));
}

bool sal_take_implicit_step(SalLane *lane)
{
    SalStep *step = &lane->solver->step;
    double *wanted = sal_lane_row(lane, SAL_ROW_WANTED);
    const double left = *sal_lane_row(lane, SAL_ROW_STOP) - step->from;
    if (!prepare(lane))
        return false;
    const double shortest = SAL_TIME_RESOLUTION * fabs(step->from);
    for (int i = 0; i < MAX_TRIES && shortest < *wanted; i++) {
        double length = fmin(*wanted, lane->longest_step);
        if (lane->memory.shortest > 0)
            length = fmin(length, lane->memory.shortest);
        if (lane->system->pulses->n_outputs > 0)
            length = sal_limit_for_pulses(lane, step->from, length);
        step->at_stop = left <= 1.001 * length;
        step->length = step->at_stop ? left : (step->from + length) - step->from;

        const double error = run_legs(lane) ? fit_curves(lane) : INFINITY;
        const double factor = CLAMP(0.8 * pow(error, -1.0 / SAL_DENSE_TERMS), 0.1, 10);
        *wanted =
            error <= 1 && factor > 2 ? fmax(*wanted, step->length * factor) : step->length * factor;
        if (error <= 1)
            return step->has_curves = true;
    }
    return false;
}
