/* The Newton matrix of a collocation method, split by the eigenvalues of its coefficients (Hairer
 * and Wanner, "Solving Ordinary Differential Equations II", section IV.8). In the eigenvectors of
 * D, one system of 7n rows becomes one of n rows for each eigenvalue λ, with the matrix λ/h - J. Of
 * a conjugate pair, only one is solved.
 *
 * Elimination does not pivot, which is why it is not GSL's. So it gives the same digits in any
 * units, and never mixes a row of exact zeros, or of a population in a trough, with the others.
 * Blind spot: a pivot can then be small. That slows the iteration without changing its solution,
 * and the shorter step which follows makes the diagonal dominate. */
#include "solve/radau-linear.h"

#include <complex.h>
#include <glib.h>
#include <gsl/gsl_eigen.h>
#include <gsl/gsl_linalg.h>
#include <string.h>

#include "numerics/chebyshev.h"

/* One real eigenvalue, and one of each conjugate pair. */
#define N_MODES ((RADAU_STAGES + 1) / 2)

typedef struct {
    double complex value;
    double complex left[RADAU_STAGES],
        right[RADAU_STAGES]; /* the right one is doubled for a pair */
    double complex *factors; /* L and U of λ/h - J, with the diagonal inverted */
} Mode;

struct SalRadauLinear {
    size_t n;
    double slopes[RADAU_STAGES][RADAU_STAGES]; /* D */
    Mode modes[N_MODES];
    double complex *side;
    double *solution;
};

/* After 0, the zeros of P7(2s - 1) - P6(2s - 1), where Pk is Legendre's polynomial. */
const double sal_radau_nodes[RADAU_STAGES + 1] = {0,
                                                  0.029316427159784893,
                                                  0.1480785996684843,
                                                  0.3369846902811543,
                                                  0.5586715187715501,
                                                  0.7692338620300545,
                                                  0.9269456713197411,
                                                  1};

static void find_slopes(SalRadauLinear *linear)
{
    double weights[RADAU_STAGES + 1], row[RADAU_STAGES + 1];
    const SalChebyshev points = {RADAU_STAGES + 1, sal_radau_nodes, weights};
    for (size_t k = 0; k <= RADAU_STAGES; k++)
        weights[k] = 1 / sal_chebyshev_nodal_product(points, k, sal_radau_nodes[k]);
    for (size_t i = 0; i < RADAU_STAGES; i++) {
        sal_chebyshev_slope_row(points, i + 1, row);
        for (size_t j = 0; j < RADAU_STAGES; j++)
            linear->slopes[i][j] = row[j + 1];
    }
}

static void find_modes(SalRadauLinear *linear)
{
    enum {
        S = RADAU_STAGES
    };
    double slopes[S][S];
    double complex values[S], right[S][S], factors[S][S], left[S][S];
    memcpy(slopes, linear->slopes, sizeof slopes);
    gsl_matrix_view matrix = gsl_matrix_view_array(slopes[0], S, S);
    gsl_vector_complex_view spectrum = gsl_vector_complex_view_array((double *)values, S);
    gsl_matrix_complex_view vectors = gsl_matrix_complex_view_array((double *)right, S, S);
    gsl_eigen_nonsymmv_workspace *workspace = gsl_eigen_nonsymmv_alloc(S);
    gsl_eigen_nonsymmv(&matrix.matrix, &spectrum.vector, &vectors.matrix, workspace);
    gsl_eigen_nonsymmv_free(workspace);

    size_t order[S];
    int sign = 0;
    gsl_permutation permutation = {S, order};
    memcpy(factors, right, sizeof factors);
    gsl_matrix_complex_view lu = gsl_matrix_complex_view_array((double *)factors, S, S);
    gsl_matrix_complex_view inverse = gsl_matrix_complex_view_array((double *)left, S, S);
    gsl_linalg_complex_LU_decomp(&lu.matrix, &permutation, &sign);
    gsl_linalg_complex_LU_invert(&lu.matrix, &permutation, &inverse.matrix);

    size_t n_modes = 0;
    for (size_t k = 0; k < S; k++) {
        if (cimag(values[k]) < 0)
            continue;
        g_assert(n_modes < N_MODES);
        Mode *mode = &linear->modes[n_modes++];
        mode->value = values[k];
        for (size_t j = 0; j < S; j++) {
            mode->left[j] = left[k][j];
            mode->right[j] = (cimag(values[k]) > 0 ? 2 : 1) * right[j][k];
        }
    }
}

SalRadauLinear *sal_radau_linear_new(size_t n)
{
    SalRadauLinear *linear = g_new0(SalRadauLinear, 1);
    linear->n = n;
    find_slopes(linear);
    find_modes(linear);
    for (size_t k = 0; k < N_MODES; k++)
        linear->modes[k].factors = g_new(double complex, n *n);
    linear->side = g_new(double complex, n);
    linear->solution = g_new(double, n *RADAU_STAGES);
    return linear;
}

void sal_radau_linear_free(SalRadauLinear *linear)
{
    if (linear == NULL)
        return;
    for (size_t k = 0; k < N_MODES; k++)
        g_free(linear->modes[k].factors);
    g_free(linear->side);
    g_free(linear->solution);
    g_free(linear);
}

void sal_radau_subtract_slopes(const SalRadauLinear *linear, double length, const double *changes,
                               double *rates)
{
    for (size_t i = 0; i < RADAU_STAGES; i++) {
        double slope = 0;
        for (size_t j = 0; j < RADAU_STAGES; j++)
            slope += linear->slopes[i][j] * changes[j];
        rates[i] -= slope / length;
    }
}

void sal_radau_factor(SalRadauLinear *linear, double length, const double *jacobian)
{
    const size_t n = linear->n;
    for (size_t m = 0; m < N_MODES; m++) {
        double complex *a = linear->modes[m].factors;
        for (size_t i = 0; i < n * n; i++)
            a[i] = -jacobian[i];
        for (size_t k = 0; k < n; k++) {
            a[k * n + k] = 1 / (a[k * n + k] + linear->modes[m].value / length);
            for (size_t i = k + 1; i < n; i++) {
                if (a[i * n + k] == 0)
                    continue;
                const double complex multiplier = a[i * n + k] *= a[k * n + k];
                for (size_t j = k + 1; j < n; j++)
                    a[i * n + j] -= multiplier * a[k * n + j];
            }
        }
    }
}

static double complex project(const Mode *mode, const double *stages)
{
    double complex part = 0;
    for (size_t j = 0; j < RADAU_STAGES; j++)
        part += mode->left[j] * stages[j];
    return part;
}

static void add_part(const Mode *mode, double complex part, double *stages)
{
    for (size_t j = 0; j < RADAU_STAGES; j++)
        stages[j] += creal(mode->right[j]) * creal(part) - cimag(mode->right[j]) * cimag(part);
}

void sal_radau_solve(SalRadauLinear *linear, double *residuals)
{
    const size_t n = linear->n;
    double complex *x = linear->side;
    memset(linear->solution, 0, n * RADAU_STAGES * sizeof(double));
    for (size_t m = 0; m < N_MODES; m++) {
        const Mode *mode = &linear->modes[m];
        for (size_t i = 0; i < n; i++) {
            x[i] = project(mode, residuals + i * RADAU_STAGES);
            for (size_t j = 0; j < i; j++)
                x[i] -= mode->factors[i * n + j] * x[j];
        }
        for (size_t i = n; i-- > 0;) {
            for (size_t j = i + 1; j < n; j++)
                x[i] -= mode->factors[i * n + j] * x[j];
            x[i] *= mode->factors[i * n + i];
            add_part(mode, x[i], linear->solution + i * RADAU_STAGES);
        }
    }
    memcpy(residuals, linear->solution, n * RADAU_STAGES * sizeof(double));
}

void sal_radau_integrate(const SalRadauLinear *linear, double length, double *residuals)
{
    double solution[RADAU_STAGES] = {0};
    for (size_t m = 0; m < N_MODES; m++) {
        const Mode *mode = &linear->modes[m];
        add_part(mode, project(mode, residuals) * length / mode->value, solution);
    }
    memcpy(residuals, solution, sizeof solution);
}
