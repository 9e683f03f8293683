#include "numerics/matrix.h"

#include <float.h>
#include <glib.h>
#include <gsl/gsl_blas.h>
#include <gsl/gsl_eigen.h>
#include <gsl/gsl_linalg.h>

/* Eigenvalues that stay coupled after so many sweeps are within a factor of about ten. */
#define SWEEPS 14
#define UNCOUPLED 1e-13

bool sal_all_finite(const double *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!isfinite(numbers[i]))
            return false;
    return true;
}

double sal_largest_size(const double *numbers, size_t count)
{
    double largest = 0;
    for (size_t i = 0; i < count; i++)
        largest = MAX(largest, fabs(numbers[i]));
    return largest;
}

double sal_dot(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

static void rotate(double *a, double *b, size_t count, size_t stride, double c, double s)
{
    for (size_t i = 0; i < count * stride; i += stride) {
        const double first = a[i];
        a[i] = c * first + s * b[i];
        b[i] = c * b[i] - s * first;
    }
}

/* Givens rotations that pass over zeros. The matrices of multiple shooting are nearly empty, which
 * GSL's factorisations cannot use, and Gaussian elimination can be unstable on them (S. J. Wright,
 * SIAM J. Sci. Comput. 14, 1993). */
bool sal_matrix_solve(double *matrix, size_t n, double *sides, size_t n_sides)
{
    for (size_t j = 0; j < n; j++) {
        double *pivot = matrix + j * n + j;
        for (size_t i = j + 1; i < n; i++) {
            double *below = matrix + i * n + j;
            if (*below == 0)
                continue;
            const double length = hypot(*pivot, *below);
            const double c = *pivot / length, s = *below / length;
            rotate(pivot, below, n - j, 1, c, s);
            rotate(sides + j, sides + i, n_sides, n, c, s);
        }
    }
    for (double *x = sides; x < sides + n_sides * n; x += n) {
        for (size_t i = n; i-- > 0;) {
            const double *row = matrix + i * n;
            const double rest = x[i] - sal_dot(row + i + 1, x + i + 1, n - i - 1);
            x[i] = rest == 0 ? 0 : rest / row[i];
        }
    }
    return sal_all_finite(sides, n_sides * n);
}

SalRange sal_matrix_gains(const double *matrix, size_t n)
{
    if (n <= 1)
        return n == 0 ? (SalRange){1, 1} : (SalRange){fabs(matrix[0]), fabs(matrix[0])};
    if (!sal_all_finite(matrix, n * n))
        return (SalRange){0, INFINITY};

    g_autofree double *memory = g_new(double, 2 * n * (n + 1));
    memcpy(memory, matrix, n * n * sizeof *memory);
    gsl_matrix_view u = gsl_matrix_view_array(memory, n, n);
    gsl_matrix_view v = gsl_matrix_view_array(memory + n * n, n, n);
    gsl_vector_view gains = gsl_vector_view_array(memory + 2 * n * n, n);
    gsl_vector_view work = gsl_vector_view_array(memory + 2 * n * n + n, n);
    if (gsl_linalg_SV_decomp(&u.matrix, &v.matrix, &gains.vector, &work.vector) != GSL_SUCCESS)
        return (SalRange){0, INFINITY};
    return (SalRange){gsl_vector_min(&gains.vector), gsl_vector_max(&gains.vector)};
}

/* The other rows of the Householder reflection that takes `vector` to its nearest axis. */
void sal_matrix_complement(const double *vector, size_t n, double *basis)
{
    size_t axis = 0;
    for (size_t i = 1; i < n; i++)
        if (fabs(vector[i]) > fabs(vector[axis]))
            axis = i;

    g_autofree double *mirror = g_new(double, n);
    for (size_t i = 0; i < n; i++)
        mirror[i] = i == axis ? 1 : vector[i] / vector[axis];
    mirror[axis] += sqrt(sal_dot(mirror, mirror, n));
    const double factor = 2 / sal_dot(mirror, mirror, n);
    for (size_t i = 0; i < n; i++) {
        if (i == axis)
            continue;
        for (size_t j = 0; j < n; j++)
            *basis++ = (i == j) - factor * mirror[i] * mirror[j];
    }
}

/* Destroys `matrix`. */
static bool eigenvalues(double *matrix, size_t n, SalComplex *values)
{
    if (!sal_all_finite(matrix, n * n))
        return false;
    if (n == 1) {
        values[0] = (SalComplex){matrix[0], 0};
        return true;
    }
    gsl_matrix_view view = gsl_matrix_view_array(matrix, n, n);
    gsl_vector_complex_view result = gsl_vector_complex_view_array(&values->re, n);
    gsl_eigen_nonsymm_workspace *workspace = gsl_eigen_nonsymm_alloc(n);
    gsl_eigen_nonsymm_params(0, 1, workspace);
    const int status = gsl_eigen_nonsymm(&view.matrix, &result.vector, workspace);
    gsl_eigen_nonsymm_free(workspace);
    return status == GSL_SUCCESS;
}

static int compare_sizes(const void *first, const void *second)
{
    const SalComplex *a = first, *b = second;
    const double gap = sal_complex_abs(*b) - sal_complex_abs(*a);
    return gap != 0 ? (gap > 0) - (gap < 0) : (b->im > a->im) - (b->im < a->im);
}

/* Carries the orthonormal `basis` through all factors, and leaves a triangle for each. */
static void sweep(const double *factors, size_t n_factors, size_t n, gsl_matrix *basis,
                  double *triangles)
{
    g_autofree double *memory = g_new(double, (n + 1) * n);
    gsl_matrix_view image = gsl_matrix_view_array(memory, n, n);
    gsl_vector_view tau = gsl_vector_view_array(memory + n * n, n);
    for (size_t k = 0; k < n_factors; k++) {
        gsl_matrix_const_view factor = gsl_matrix_const_view_array(factors + k * n * n, n, n);
        gsl_matrix_view triangle = gsl_matrix_view_array(triangles + k * n * n, n, n);
        gsl_blas_dgemm(CblasNoTrans, CblasNoTrans, 1, &factor.matrix, basis, 0, &image.matrix);
        gsl_linalg_QR_decomp(&image.matrix, &tau.vector);
        gsl_linalg_QR_unpack(&image.matrix, &tau.vector, basis, &triangle.matrix);
    }
}

/* The eigenvalues of one diagonal block of the product, which is scaled as it is built. */
static bool block_spectrum(const double *factors, size_t n_factors, size_t n, size_t first,
                           size_t size, SalComplex *values)
{
    g_autofree double *memory = g_new(double, 2 * size * size);
    gsl_matrix_view product = gsl_matrix_view_array(memory, size, size);
    gsl_matrix_view next = gsl_matrix_view_array(memory + size * size, size, size);
    gsl_matrix_set_identity(&product.matrix);
    int exponent = 0;
    for (size_t k = 0; k < n_factors; k++) {
        gsl_matrix_const_view block = gsl_matrix_const_view_array_with_tda(
            factors + (k * n + first) * n + first, size, size, n);
        gsl_blas_dgemm(CblasNoTrans, CblasNoTrans, 1, &block.matrix, &product.matrix, 0,
                       &next.matrix);
        int shift = 0;
        frexp(sal_largest_size(next.matrix.data, size * size), &shift);
        for (size_t i = 0; i < size * size; i++)
            memory[i] = ldexp(next.matrix.data[i], -shift);
        exponent += shift;
    }
    if (!eigenvalues(memory, size, values))
        return false;
    for (size_t i = 0; i < size; i++) {
        values[i].re = CLAMP(ldexp(values[i].re, exponent), -DBL_MAX / 2, DBL_MAX / 2);
        values[i].im = CLAMP(ldexp(values[i].im, exponent), -DBL_MAX / 2, DBL_MAX / 2);
    }
    return true;
}

static bool is_uncoupled(const double *turn, size_t n, size_t cut)
{
    for (size_t i = cut; i < n; i++)
        if (sal_largest_size(turn + i * n, cut) > UNCOUPLED)
            return false;
    return true;
}

/* Orthogonal iteration through the factors (Golub and Van Loan, Matrix Computations, chapter 7).
 * It leaves the product as triangles followed by a turn that couples only eigenvalues of like
 * size, so that no small one is ever added to a large one. */
static bool graded_spectrum(const double *factors, size_t n_factors, size_t n, SalComplex *values)
{
    g_autofree double *memory = g_new(double, (n_factors + 3) * n * n);
    double *turn = memory + n_factors * n * n;
    gsl_matrix_view turn_view = gsl_matrix_view_array(turn, n, n);
    gsl_matrix_view basis = gsl_matrix_view_array(turn + n * n, n, n);
    gsl_matrix_view before = gsl_matrix_view_array(turn + 2 * n * n, n, n);
    gsl_matrix_set_identity(&basis.matrix);
    for (int i = 0; i < SWEEPS; i++) {
        gsl_matrix_memcpy(&before.matrix, &basis.matrix);
        sweep(factors, n_factors, n, &basis.matrix, memory);
    }
    gsl_blas_dgemm(CblasTrans, CblasNoTrans, 1, &before.matrix, &basis.matrix, 0,
                   &turn_view.matrix);

    for (size_t first = 0, cut = 1; cut <= n; cut++) {
        if (!is_uncoupled(turn, n, cut))
            continue;
        if (!block_spectrum(memory, n_factors + 1, n, first, cut - first, values + first))
            return false;
        first = cut;
    }
    return true;
}

bool sal_matrix_spectrum(const double *factors, size_t n_factors, size_t n, SalComplex *values)
{
    if (n == 0)
        return true;
    if (!sal_all_finite(factors, n_factors * n * n))
        return false;
    if (n == 1 || n_factors == 1 ? !block_spectrum(factors, n_factors, n, 0, n, values)
                                 : !graded_spectrum(factors, n_factors, n, values))
        return false;
    qsort(values, n, sizeof *values, compare_sizes);
    return true;
}

static void apply(const double *factors, size_t n_factors, size_t n, double *vector)
{
    g_autofree double *image = g_new(double, n);
    for (size_t k = 0; k < n_factors; k++) {
        for (size_t i = 0; i < n; i++)
            image[i] = sal_dot(factors + (k * n + i) * n, vector, n);
        memcpy(vector, image, n * sizeof *image);
    }
}

/* Makes row `k` of `basis` a unit vector at right angles to those before it, adds what was taken
 * off to `parts` unless that is NULL, and returns the length that was left. */
static double orthonormalise(double *basis, size_t k, size_t n, double *parts)
{
    double *vector = basis + k * n;
    for (int pass = 0; pass < 2; pass++) {
        for (size_t j = 0; j < k; j++) {
            const double part = sal_dot(basis + j * n, vector, n);
            for (size_t i = 0; i < n; i++)
                vector[i] -= part * basis[j * n + i];
            if (parts != NULL)
                parts[j] += part;
        }
    }
    const double length = sqrt(sal_dot(vector, vector, n));
    for (size_t i = 0; i < n && length > 0; i++)
        vector[i] /= length;
    return length;
}

/* Arnoldi's method without restarts. The period map of a delay equation is compact, so its
 * eigenvalues fall off fast and a few dozen vectors hold the leading ones. */
size_t sal_matrix_leading(const double *factors, size_t n_factors, size_t n, size_t wanted,
                          SalComplex *values)
{
    const size_t m = 3 * wanted + 24;
    if (m >= n)
        return sal_matrix_spectrum(factors, n_factors, n, values) ? n : 0;

    g_autofree double *basis = g_new(double, (m + 1) * n);
    g_autofree double *transposed = g_new0(double, (m + 1) * m);
    bool is_fresh = true;
    for (size_t k = 0; k < m; k++) {
        if (is_fresh) {
            for (size_t i = 0; i < n; i++)
                basis[k * n + i] = cos((double)((i + k + 1) * (i + 2)));
            orthonormalise(basis, k, n, NULL);
        }
        memcpy(basis + (k + 1) * n, basis + k * n, n * sizeof *basis);
        apply(factors, n_factors, n, basis + (k + 1) * n);
        const double length = orthonormalise(basis, k + 1, n, transposed + k * m);
        is_fresh = !(length > 1e-14 * sal_largest_size(transposed, m * m));
        transposed[k * m + k + 1] = is_fresh || k + 1 == m ? 0 : length;
    }
    return sal_matrix_spectrum(transposed, 1, m, values) ? m : 0;
}
