#include "analysis/attractor/equilibrium.h"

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

static void begin_stretch(SalEquilibriumTest *equilibrium, SalStatistics *statistics,
                          size_t n_impulses)
{
    sal_statistics_begin_stretch(statistics, SAL_STRETCH_REST);
    equilibrium->stretch_start = statistics->now.t;
    equilibrium->n_impulses = n_impulses;
    equilibrium->peak_growth = -INFINITY;
}

void sal_equilibrium_test_start(SalEquilibriumTest *equilibrium, SalStatistics *statistics,
                                double delay, double span)
{
    equilibrium->delay = delay;
    equilibrium->span = span;
    equilibrium->n_still = 0;
    begin_stretch(equilibrium, statistics, 0);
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

static bool settles(const SalEquilibriumTest *equilibrium, SalStatistics *statistics, SalLane *lane,
                    SalRecord *record)
{
    const SalStandard *standard = statistics->standard;
    const size_t n = standard->n;
    const double *state = statistics->now.state;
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
    if (!find_newton_step(&first.matrix, HORIZON * fmax(statistics->now.t, equilibrium->span),
                          step))
        return false;
    for (size_t i = 0; i < n; i++) {
        limit[i] = state[i] + step[i];
        if (!(fabs(step[i]) < standard->accuracy * (fabs(state[i]) + standard->scales[i] / 100)))
            return false;
    }

    const double exponent = find_exponent(&second.matrix, sal_lane_is_sliding(lane));
    if (!(exponent <= 0 ||
          exponent * (statistics->now.t - equilibrium->still_since) > SAL_TELLING_GROWTH))
        return false;
    record->cell.lyapunov = exponent;
    for (size_t i = 0; i < n; i++) {
        record->means[i] = limit[i];
        record->extinct[i] = fabs(limit[i]) <= 3 * fabs(step[i]) + 1e-13 * standard->scales[i];
    }
    return true;
}

static bool settles_with_delay(const SalEquilibriumTest *equilibrium, SalStatistics *statistics,
                               SalRecord *record)
{
    const SalStandard *standard = statistics->standard;
    const double growth = equilibrium->peak_growth - equilibrium->first_growth;
    const double decay = standard->rough ? ROUGH_DELAY_DECAY : DELAY_DECAY;
    if (!(growth < -decay || growth > SAL_TELLING_GROWTH ||
          (equilibrium->n_still > DELAY_STRETCHES && growth < 1)))
        return false;
    record->cell.lyapunov = growth / (equilibrium->peak_time - equilibrium->first_time);
    for (size_t i = 0; i < standard->n; i++) {
        record->means[i] = statistics->now.state[i];
        record->extinct[i] =
            sal_statistics_peak(statistics, SAL_STRETCH_REST, i) < standard->accuracy / 10;
    }
    return true;
}

static bool classifier_stretch(SalEquilibriumTest *equilibrium, SalStatistics *statistics,
                               SalLane *lane, SalRecord *record)
{
    const SalStandard *standard = statistics->standard;
    if (equilibrium->n_still++ == 0) {
        equilibrium->next_try = 0;
        equilibrium->still_since = statistics->now.t;
        equilibrium->first_growth = equilibrium->peak_growth;
        equilibrium->first_time = equilibrium->peak_time;
        memcpy(equilibrium->first_state, statistics->now.state, standard->n * sizeof(double));
    }
    if (equilibrium->delay == 0) {
        if (equilibrium->n_still < equilibrium->next_try)
            return false;
        equilibrium->next_try = equilibrium->n_still + 1 + equilibrium->n_still / 8;
        return settles(equilibrium, statistics, lane, record);
    }
    if (sal_statistics_distance(statistics, SAL_STRETCH_REST, equilibrium->first_state) <
        standard->accuracy)
        return settles_with_delay(equilibrium, statistics, record);
    equilibrium->n_still = 0;
    return false;
}

bool sal_equilibrium_test_check(SalEquilibriumTest *equilibrium, SalStatistics *statistics,
                                SalLane *lane, SalRecord *record)
{
    if (statistics->now.growth > equilibrium->peak_growth) {
        equilibrium->peak_growth = statistics->now.growth;
        equilibrium->peak_time = statistics->now.t;
    }
    if (statistics->now.t - equilibrium->stretch_start < 4 * equilibrium->delay)
        return false;

    const SalStandard *standard = statistics->standard;
    if (sal_lane_n_impulses(lane) != equilibrium->n_impulses ||
        !(sal_statistics_widest_swing(statistics, SAL_STRETCH_REST) < 100 * standard->accuracy)) {
        equilibrium->n_still = 0;
    } else if (classifier_stretch(equilibrium, statistics, lane, record)) {
        record->cell.regime = SAL_REGIME_EQUILIBRIUM;
        memset(record->yields, 0, standard->n * sizeof *record->yields);
        return true;
    }
    begin_stretch(equilibrium, statistics, sal_lane_n_impulses(lane));
    return false;
}
