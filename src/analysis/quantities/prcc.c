/* Latin hypercube sampling and partial rank correlation, as in Marino, Hogue, Ray and Kirschner
 * (2008), J. Theor. Biol. 254, 178–196.
 *
 * The coefficient of an input is the correlation of its ranks with the output's, after the linear
 * effects of the other inputs' ranks are taken from both. Its p-value is two-sided, from Student's
 * t with N - 1 - k degrees of freedom for k inputs.
 *
 * Blind spot: it measures a monotone effect. An input with an optimum inside its range can have a
 * coefficient near 0, and matter greatly. */
#include "analysis/quantities/prcc.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort.h>

#include "numerics/matrix.h"

/* A share of the ranks' variance that is only rounding error. */
#define NO_VARIANCE 1e-12

/* Outputs that agree to this share differ by the solver's error alone, and tie. */
#define TIE_TOLERANCE 1e-9

/* Each axis is cut into as many strata as there are points, and each stratum holds one of them. */
static double *draw_hypercube(const SalPrccSpec *design)
{
    const size_t n = design->n_samples, k = design->n_axes;
    g_autoptr(GRand) random = g_rand_new_with_seed(design->seed);
    double *points = g_new0(double, n *k);
    for (size_t axis = 0; axis < k; axis++) {
        for (size_t i = 0; i < n; i++) {
            const size_t other = g_rand_int_range(random, 0, (int)i + 1);
            points[i * k + axis] = points[other * k + axis];
            points[other * k + axis] = (i + g_rand_double(random)) / n;
        }
    }
    return points;
}

/* Replaces values by their ranks, less the mean and scaled to length 1. Ties share a rank. */
static void standardise_ranks(double *values, size_t n, double tie)
{
    g_autofree size_t *order = g_new(size_t, n);
    gsl_sort_index(order, values, 1, n);
    for (size_t first = 0, end = 0; first < n; first = end) {
        const double least = values[order[first]];
        const double most = isfinite(least) ? least + tie * fabs(least) : least;
        while (end < n && values[order[end]] <= most)
            end++;
        for (size_t i = first; i < end; i++)
            values[order[i]] = ((double)(first + end) - (double)n) / 2;
    }
    const double length = sqrt(sal_dot(values, values, n));
    for (size_t i = 0; i < n; i++)
        values[i] /= length;
}

/* With C the inputs' correlations and r theirs with the output, the regression has the coefficients
 * b = C⁻¹r and leaves the variance 1 - r·b. Input j alone explains b_j²/(C⁻¹)_jj more than the
 * rest. `columns` holds the k inputs and then the output, each of `n` standardised ranks. */
static void correlate(SalPrcc *result, const double *columns, size_t n)
{
    const size_t k = result->n_axes;
    g_autofree double *matrix = g_new(double, k *k), *sides = g_new0(double, (k + 1) * k);
    double *coefficients = sides + k * k;
    for (size_t i = 0; i < k; i++) {
        for (size_t j = 0; j < k; j++)
            matrix[i * k + j] = sal_dot(columns + i * n, columns + j * n, n);
        sides[i * k + i] = 1;
        coefficients[i] = sal_dot(columns + i * n, columns + k * n, n);
    }
    g_autofree double *with_output = g_memdup2(coefficients, k * sizeof(double));
    if (!sal_matrix_solve(matrix, k, sides, k + 1))
        return;

    const double rest = 1 - sal_dot(with_output, coefficients, k);
    const double unexplained = rest > NO_VARIANCE ? rest : 0, freedom = n - 1 - k;
    for (size_t j = 0; j < k; j++) {
        const double explained = coefficients[j] * coefficients[j] / sides[j * k + j];
        const double share = explained > NO_VARIANCE ? explained / (explained + unexplained) : 0;
        result->axes[j].prcc = share > 0 ? copysign(sqrt(share), coefficients[j]) : 0;
        result->axes[j].p_value =
            share < 1 ? 2 * gsl_cdf_tdist_Q(sqrt(freedom * share / (1 - share)), freedom) : 0;
    }
}

typedef struct {
    const SalPrccSpec *design;
    SalPrcc *result;
    double *outputs;
} Sampling;

static bool receive(void *data, size_t index, const double *slots, const SalReading *reading)
{
    const Sampling *sampling = data;
    sampling->outputs[index] = reading->value;
    sal_reading_census_add(&sampling->result->census, reading);
    if (sampling->design->progress != NULL)
        sampling->design->progress(sampling->design->data,
                                   (double)(index + 1) / sampling->design->n_samples);
    return true;
}

SalPrcc *sal_prcc_compute(const SalQuantitySpec *spec, const SalPrccSpec *design,
                          GCancellable *cancellable)
{
    const size_t k = design->n_axes;
    g_assert(spec->n_formulas == 1 && k >= 1 && k <= SAL_MAX_PRCC_AXES);
    g_assert(design->n_samples >= 1 && design->n_samples <= SAL_MAX_PRCC_SAMPLES);
    g_autofree SalPrcc *result = g_malloc0(sizeof *result + k * sizeof result->axes[0]);
    result->n_samples = design->n_samples;
    result->n_axes = k;
    for (size_t j = 0; j < k; j++)
        result->axes[j] = (SalPartialCorrelation){design->axes[j].slot, NAN, NAN};

    g_autofree double *points = draw_hypercube(design), *outputs = g_new(double, design->n_samples);
    const SalPointDesign hypercube = {design->axes, k, points, design->n_samples};
    const SalSamples samples = sal_samples_of_points(&hypercube);
    if (!sal_samples_measure(spec, &samples, receive, &(Sampling){design, result, outputs},
                             cancellable))
        return NULL;

    const size_t n = design->n_samples - result->census.n_missing;
    if (n <= k + 1)
        return g_steal_pointer(&result);
    g_autofree double *columns = g_new(double, (k + 1) * n);
    for (size_t i = 0, row = 0; i < design->n_samples; i++) {
        if (isnan(outputs[i]))
            continue;
        for (size_t j = 0; j < k; j++)
            columns[j * n + row] = points[i * k + j] * sal_range_width(design->axes[j].range);
        columns[k * n + row++] = outputs[i];
    }
    for (size_t j = 0; j <= k; j++)
        standardise_ranks(columns + j * n, n, j == k ? TIE_TOLERANCE : 0);
    correlate(result, columns, n);
    return g_steal_pointer(&result);
}
