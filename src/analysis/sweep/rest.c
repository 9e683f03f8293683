#include "analysis/sweep/rest.h"

#include <gsl/gsl_eigen.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_linalg.h>
#include <string.h>

/* Newton's step is taken as one of implicit Euler, this many times the run long, which makes sense
 * also where a conserved quantity leaves the Jacobian singular. */
#define HORIZON 1e4

/* With a delay, the exponent is taken once the tangent has shrunk by e to this power, or else after
 * this many stretches. */
#define DELAY_DECAY 300
#define ROUGH_DELAY_DECAY 20
#define DELAY_STRETCHES 400

static void begin_stretch(SalRest *rest, SalGauge *gauge, size_t n_impulses)
{
    sal_gauge_begin_stretch(gauge, SAL_STRETCH_REST);
    rest->stretch_start = gauge->now.t;
    rest->n_impulses = n_impulses;
    rest->peak_growth = -INFINITY;
}

void sal_rest_start(SalRest *rest, SalGauge *gauge, double delay, double span)
{
    rest->delay = delay;
    rest->span = span;
    rest->n_still = 0;
    begin_stretch(rest, gauge, 0);
}

/* Turns the rate into Newton's step. Spoils the Jacobian. */
static bool find_newton_step(gsl_matrix *jacobian, double horizon, double *rate)
{
    const size_t n = jacobian->size1;
    gsl_matrix_scale(jacobian, -1);
    gsl_matrix_add_diagonal(jacobian, 1 / horizon);
    g_autofree size_t *order = g_new(size_t, n);
    gsl_permutation permutation = {n, order};
    gsl_vector_view step = gsl_vector_view_array(rate, n);
    int sign = 0;
    return gsl_linalg_LU_decomp(jacobian, &permutation, &sign) == GSL_SUCCESS &&
           gsl_linalg_LU_svx(jacobian, &permutation, &step.vector) == GSL_SUCCESS;
}

/* The largest real part of an eigenvalue, or NaN. In sliding, that across the surface is left out:
 * it is 0, though the surface attracts in finite time. Spoils the Jacobian. */
static double find_exponent(gsl_matrix *jacobian, bool is_sliding)
{
    const size_t n = jacobian->size1;
    g_autofree double *values = g_new0(double, 2 * n);
    gsl_vector_complex_view view = gsl_vector_complex_view_array(values, n);
    gsl_eigen_nonsymm_workspace *workspace = gsl_eigen_nonsymm_alloc(n);
    const int status = gsl_eigen_nonsymm(jacobian, &view.vector, workspace);
    gsl_eigen_nonsymm_free(workspace);

    size_t least = 0;
    double largest = 0, exponent = -INFINITY;
    for (size_t i = 0; i < n; i++) {
        const double size = hypot(values[2 * i], values[2 * i + 1]);
        least = size < hypot(values[2 * least], values[2 * least + 1]) ? i : least;
        largest = fmax(largest, size);
    }
    for (size_t i = 0; i < n; i++)
        if (!is_sliding || i != least)
            exponent = fmax(exponent, values[2 * i]);
    return status != GSL_SUCCESS ? NAN : fabs(exponent) < 1e-12 * largest ? 0 : exponent;
}

static bool settles(const SalRest *rest, SalGauge *gauge, SalLane *lane, SalRecord *record)
{
    const SalStandard *standard = gauge->standard;
    const size_t n = standard->n;
    const double *state = gauge->now.state;
    g_autofree double *numbers = g_new(double, 2 * n * (n + 1));
    double *step = numbers + 2 * n * n, *limit = step + n;
    sal_lane_get_jacobian(lane, numbers);
    sal_lane_get_rate(lane, step);
    for (size_t i = 0; i < n * n; i++) {
        if (!isfinite(numbers[i]))
            return false;
        numbers[n * n + i] = numbers[i];
    }
    gsl_matrix_view first = gsl_matrix_view_array(numbers, n, n);
    gsl_matrix_view second = gsl_matrix_view_array(numbers + n * n, n, n);
    if (!find_newton_step(&first.matrix, HORIZON * fmax(gauge->now.t, rest->span), step))
        return false;
    for (size_t i = 0; i < n; i++) {
        limit[i] = state[i] + step[i];
        if (!(fabs(step[i]) < standard->accuracy * (fabs(state[i]) + standard->scales[i] / 100)))
            return false;
    }

    const double exponent = find_exponent(&second.matrix, sal_lane_is_sliding(lane));
    if (!(exponent <= 0 || exponent * (gauge->now.t - rest->still_since) > SAL_TELLING_GROWTH))
        return false;
    record->cell.lyapunov = exponent;
    for (size_t i = 0; i < n; i++) {
        record->means[i] = limit[i];
        record->extinct[i] = fabs(limit[i]) <= 3 * fabs(step[i]) + 1e-13 * standard->scales[i];
    }
    return true;
}

static bool settles_with_delay(const SalRest *rest, SalGauge *gauge, SalRecord *record)
{
    const SalStandard *standard = gauge->standard;
    const double growth = rest->peak_growth - rest->first_growth;
    const double decay = standard->rough ? ROUGH_DELAY_DECAY : DELAY_DECAY;
    if (!(growth < -decay || growth > SAL_TELLING_GROWTH ||
          (rest->n_still > DELAY_STRETCHES && growth < 1)))
        return false;
    record->cell.lyapunov = growth / (rest->peak_time - rest->first_time);
    for (size_t i = 0; i < standard->n; i++) {
        record->means[i] = gauge->now.state[i];
        record->extinct[i] = sal_gauge_peak(gauge, SAL_STRETCH_REST, i) < standard->accuracy / 10;
    }
    return true;
}

static bool judge_stretch(SalRest *rest, SalGauge *gauge, SalLane *lane, SalRecord *record)
{
    const SalStandard *standard = gauge->standard;
    if (rest->n_still++ == 0) {
        rest->next_try = 0;
        rest->still_since = gauge->now.t;
        rest->first_growth = rest->peak_growth;
        rest->first_time = rest->peak_time;
        memcpy(rest->first_state, gauge->now.state, standard->n * sizeof(double));
    }
    if (rest->delay == 0) {
        if (rest->n_still < rest->next_try)
            return false;
        rest->next_try = rest->n_still + 1 + rest->n_still / 8;
        return settles(rest, gauge, lane, record);
    }
    if (sal_gauge_distance(gauge, SAL_STRETCH_REST, rest->first_state) < standard->accuracy)
        return settles_with_delay(rest, gauge, record);
    rest->n_still = 0;
    return false;
}

bool sal_rest_check(SalRest *rest, SalGauge *gauge, SalLane *lane, SalRecord *record)
{
    if (gauge->now.growth > rest->peak_growth) {
        rest->peak_growth = gauge->now.growth;
        rest->peak_time = gauge->now.t;
    }
    if (gauge->now.t - rest->stretch_start < 4 * rest->delay)
        return false;

    const SalStandard *standard = gauge->standard;
    if (sal_lane_n_impulses(lane) != rest->n_impulses ||
        !(sal_gauge_widest_swing(gauge, SAL_STRETCH_REST) < 100 * standard->accuracy)) {
        rest->n_still = 0;
    } else if (judge_stretch(rest, gauge, lane, record)) {
        record->cell.regime = SAL_REGIME_EQUILIBRIUM;
        memset(record->yields, 0, standard->n * sizeof *record->yields);
        return true;
    }
    begin_stretch(rest, gauge, sal_lane_n_impulses(lane));
    return false;
}
