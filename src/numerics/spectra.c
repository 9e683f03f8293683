/* Every spectrum is found in three steps.
 *
 * 1. The exact zeros give a block triangular form, whose diagonal blocks are the strong components
 *    of the matrix's graph. Each is treated alone, so that the eigenvalues across an invariant face
 *    never meet the rounding errors of those within it.
 * 2. Each block is balanced (Osborne, J. ACM 7, 1960) and scaled to size 1, by powers of 2. The
 *    work is done on the exponents, so nothing overflows. GSL's own balancing is not used, because
 *    it never returns from entries near the largest double.
 * 3. GSL's QR iteration gives the eigenvalues. A product is first taken apart by orthogonal
 *    iteration, or, if it is large and few eigenvalues are wanted, projected by Arnoldi's method
 *    (Golub and Van Loan, Matrix Computations, chapters 7 and 10).
 *
 * Within one block of one matrix, errors are rounding errors of the largest eigenvalue. The small
 * eigenvalues of a product keep their relative accuracy as long as each factor is well conditioned.
 * An entry that is 0 only to rounding joins its blocks. Rounding splits a defective eigenvalue by
 * its square root, and may make a pair of it. */
#include "numerics/spectra.h"

#include <float.h>
#include <glib.h>
#include <gsl/gsl_blas.h>
#include <gsl/gsl_eigen.h>
#include <gsl/gsl_linalg.h>
#include <stdint.h>
#include <string.h>

#include "numerics/matrix.h"

/* Balancing ends when each row is within this many powers of 2 of its column. It takes a few
 * passes, unless the matrix is one long cycle. */
#define BALANCED 1.0
#define MAX_BALANCING_PASSES 200

/* Orthogonal iteration parts two eigenvalues when their coupling has fallen to a few hundred
 * rounding errors. Those still coupled after so many passes are within a factor of about ten. */
#define UNCOUPLED 1e-13
#define ORTHOGONAL_PASSES 14

/* Arnoldi's method has found an invariant subspace when only rounding error leaves it. */
#define BREAKDOWN 1e-14

/* The product of the factors, times 2^exponent. */
typedef struct {
    double *factors;
    size_t n_factors, n;
    int exponent;
} Product;

/* Kosaraju's algorithm: a depth-first search, then another along the reversed edges. */
typedef struct {
    bool *entries; /* whether any factor has an entry there */
    size_t n;
    size_t *blocks;
    size_t *finished, n_finished;
} Pattern;

#define UNSEEN SIZE_MAX
#define SEEN (SIZE_MAX - 1)

static void visit(Pattern *pattern, size_t j)
{
    pattern->blocks[j] = SEEN;
    for (size_t i = 0; i < pattern->n; i++)
        if (pattern->blocks[i] == UNSEEN && pattern->entries[i * pattern->n + j])
            visit(pattern, i);
    pattern->finished[pattern->n_finished++] = j;
}

static void assign(Pattern *pattern, size_t i, size_t block)
{
    pattern->blocks[i] = block;
    for (size_t j = 0; j < pattern->n; j++)
        if (pattern->blocks[j] == SEEN && pattern->entries[i * pattern->n + j])
            assign(pattern, j, block);
}

size_t sal_matrix_blocks(const double *factors, size_t n_factors, size_t n, size_t *blocks)
{
    g_autofree bool *entries = g_malloc0_n(n * n + 1, sizeof *entries);
    g_autofree size_t *finished = g_new0(size_t, n + 1);
    Pattern pattern = {.entries = entries, .n = n, .blocks = blocks, .finished = finished};
    for (size_t k = 0; k < n_factors; k++)
        for (size_t i = 0; i < n * n; i++)
            entries[i] |= factors[k * n * n + i] != 0;
    for (size_t i = 0; i < n; i++)
        blocks[i] = UNSEEN;
    for (size_t i = 0; i < n; i++)
        if (blocks[i] == UNSEEN)
            visit(&pattern, i);
    size_t n_blocks = 0;
    for (size_t i = n; i-- > 0;)
        if (blocks[finished[i]] == SEEN)
            assign(&pattern, finished[i], n_blocks++);
    return n_blocks;
}

/* Fills `units` with the binary logarithm of a unit for each variable before each factor, given
 * those of the entries in `sizes`. The columns of a factor meet the rows of the one before it. */
static void find_units(const double *sizes, size_t n_factors, size_t n, double *units)
{
    bool has_moved = true;
    for (int pass = 0; pass < MAX_BALANCING_PASSES && has_moved; pass++) {
        has_moved = false;
        for (size_t k = 0; k < n_factors; k++) {
            const size_t before = (k + n_factors - 1) % n_factors, after = (k + 1) % n_factors;
            for (size_t i = 0; i < n; i++) {
                double row = -INFINITY, column = -INFINITY;
                for (size_t j = 0; j < n; j++) {
                    if (n_factors == 1 && j == i)
                        continue;
                    row = MAX(row, sizes[(before * n + i) * n + j] + units[before * n + j]);
                    column = MAX(column, sizes[(k * n + j) * n + i] - units[after * n + j]);
                }
                const double excess = row - column - 2 * units[k * n + i];
                if (isfinite(excess) && fabs(excess) > BALANCED) {
                    units[k * n + i] += excess / 2;
                    has_moved = true;
                }
            }
        }
    }
    for (size_t i = 0; i < n_factors * n; i++)
        units[i] = round(units[i]);
}

static double *binary_logarithms(const double *numbers, size_t count)
{
    double *sizes = g_new0(double, count + 1);
    for (size_t i = 0; i < count; i++)
        sizes[i] = numbers[i] != 0 ? logb(numbers[i]) : -INFINITY;
    return sizes;
}

void sal_matrix_balance(double *matrix, size_t n, int *exponents)
{
    g_assert(sal_all_finite(matrix, n * n));
    g_autofree double *sizes = binary_logarithms(matrix, n * n);
    g_autofree double *units = g_new0(double, n + 1);
    find_units(sizes, 1, n, units);
    for (size_t i = 0; i < n; i++) {
        exponents[i] = (int)units[i];
        for (size_t j = 0; j < n; j++)
            matrix[i * n + j] = ldexp(matrix[i * n + j], (int)(units[j] - units[i]));
    }
}

/* Balances the product, and leaves the largest entry of each factor between 1 and 2. */
static void balance(Product *product)
{
    const size_t n = product->n, n_factors = product->n_factors;
    g_autofree double *sizes = binary_logarithms(product->factors, n_factors * n * n);
    g_autofree double *units = g_new0(double, (n_factors + 1) * n);
    if (n > 1)
        find_units(sizes, n_factors, n, units);
    memcpy(units + n_factors * n, units, n * sizeof *units);
    for (size_t k = 0; k < n_factors; k++) {
        const double *from = units + k * n, *to = from + n;
        double *factor = product->factors + k * n * n, largest = -INFINITY;
        for (size_t i = 0; i < n; i++)
            for (size_t j = 0; j < n; j++)
                largest = MAX(largest, sizes[(k * n + i) * n + j] + from[j] - to[i]);
        if (isinf(largest))
            continue;
        for (size_t i = 0; i < n; i++)
            for (size_t j = 0; j < n; j++)
                factor[i * n + j] = ldexp(factor[i * n + j], (int)(from[j] - to[i] - largest));
        product->exponent += (int)largest;
    }
}

/* z·2^exponent. */
static SalProductEigenvalue eigenvalue_from(SalComplex z, int exponent)
{
    const double modulus = sal_complex_abs(z), limit = DBL_MAX / 2;
    const SalComplex value = ldexp(modulus, exponent) > limit
                                 ? (SalComplex){z.re / modulus * limit, z.im / modulus * limit}
                                 : (SalComplex){ldexp(z.re, exponent), ldexp(z.im, exponent)};
    const double size = sal_complex_abs(value);
    const bool is_held = size >= DBL_MIN && size < limit / 2;
    return (SalProductEigenvalue){.value = {value.re + 0.0, value.im + 0.0},
                                  .log_modulus =
                                      is_held ? log(size) : log(modulus) + exponent * G_LN2};
}

/* The eigenvalues of matrix·2^exponent. Destroys `matrix`. */
static bool qr_iteration(double *matrix, size_t n, int exponent, SalProductEigenvalue *values)
{
    if (n == 1) {
        values[0] = eigenvalue_from((SalComplex){matrix[0], 0}, exponent);
        return true;
    }
    g_autofree SalComplex *found = g_new0(SalComplex, n);
    gsl_matrix_view view = gsl_matrix_view_array(matrix, n, n);
    gsl_vector_complex_view result = gsl_vector_complex_view_array(&found->re, n);
    gsl_eigen_nonsymm_workspace *workspace = gsl_eigen_nonsymm_alloc(n);
    const int status = gsl_eigen_nonsymm(&view.matrix, &result.vector, workspace);
    gsl_eigen_nonsymm_free(workspace);
    for (size_t i = 0; i < n; i++)
        values[i] = eigenvalue_from(found[i], exponent);
    return status == GSL_SUCCESS && sal_all_finite(&found->re, 2 * n);
}

/* Multiplies out the diagonal block of `size` rows from `first`, for its eigenvalues. */
static bool multiply_out(const Product *product, size_t first, size_t size,
                         SalProductEigenvalue *values)
{
    const size_t n = product->n;
    g_autofree double *memory = g_new(double, 2 * size * size);
    gsl_matrix_view so_far = gsl_matrix_view_array(memory, size, size);
    gsl_matrix_view next = gsl_matrix_view_array(memory + size * size, size, size);
    gsl_matrix_set_identity(&so_far.matrix);
    int exponent = product->exponent;
    for (size_t k = 0; k < product->n_factors; k++) {
        gsl_matrix_const_view block = gsl_matrix_const_view_array_with_tda(
            product->factors + (k * n + first) * n + first, size, size, n);
        gsl_blas_dgemm(CblasNoTrans, CblasNoTrans, 1, &block.matrix, &so_far.matrix, 0,
                       &next.matrix);
        gsl_matrix_memcpy(&so_far.matrix, &next.matrix);
        exponent += sal_extract_exponent(memory, size * size);
    }
    return qr_iteration(memory, size, exponent, values);
}

/* Carries the orthonormal `basis` through all factors, and leaves a triangle for each. */
static void carry_basis(const Product *product, gsl_matrix *basis, double *triangles)
{
    const size_t n = product->n;
    g_autofree double *memory = g_new(double, (n + 1) * n);
    gsl_matrix_view image = gsl_matrix_view_array(memory, n, n);
    gsl_vector_view tau = gsl_vector_view_array(memory + n * n, n);
    for (size_t k = 0; k < product->n_factors; k++) {
        gsl_matrix_view factor = gsl_matrix_view_array(product->factors + k * n * n, n, n);
        gsl_matrix_view triangle = gsl_matrix_view_array(triangles + k * n * n, n, n);
        gsl_blas_dgemm(CblasNoTrans, CblasNoTrans, 1, &factor.matrix, basis, 0, &image.matrix);
        gsl_linalg_QR_decomp(&image.matrix, &tau.vector);
        gsl_linalg_QR_unpack(&image.matrix, &tau.vector, basis, &triangle.matrix);
    }
}

static bool is_uncoupled(const double *rotation, size_t n, size_t cut)
{
    for (size_t i = cut; i < n; i++)
        if (sal_largest_size(rotation + i * n, cut) > UNCOUPLED)
            return false;
    return true;
}

/* Leaves the product as triangles followed by a rotation that couples only eigenvalues of like
 * size, so that no small one is ever added to a large one. */
static bool orthogonal_iteration(const Product *product, SalProductEigenvalue *values)
{
    const size_t n = product->n;
    g_autofree double *memory = g_new(double, (product->n_factors + 3) * n * n);
    double *rotation = memory + product->n_factors * n * n;
    gsl_matrix_view rotation_view = gsl_matrix_view_array(rotation, n, n);
    gsl_matrix_view basis = gsl_matrix_view_array(rotation + n * n, n, n);
    gsl_matrix_view before = gsl_matrix_view_array(rotation + 2 * n * n, n, n);
    gsl_matrix_set_identity(&basis.matrix);
    for (int i = 0; i < ORTHOGONAL_PASSES; i++) {
        gsl_matrix_memcpy(&before.matrix, &basis.matrix);
        carry_basis(product, &basis.matrix, memory);
    }
    gsl_blas_dgemm(CblasTrans, CblasNoTrans, 1, &before.matrix, &basis.matrix, 0,
                   &rotation_view.matrix);

    const Product graded = {memory, product->n_factors + 1, n, product->exponent};
    for (size_t first = 0, cut = 1; cut <= n; cut++) {
        if (!is_uncoupled(rotation, n, cut))
            continue;
        if (!multiply_out(&graded, first, cut - first, values + first))
            return false;
        first = cut;
    }
    return true;
}

/* Multiplies `vector` by the factors, and returns the power of 2 that was taken out of it. */
static int apply(const Product *product, double *vector)
{
    const size_t n = product->n;
    g_autofree double *image = g_new(double, n);
    int exponent = 0;
    for (size_t k = 0; k < product->n_factors; k++) {
        for (size_t i = 0; i < n; i++)
            image[i] = sal_dot(product->factors + (k * n + i) * n, vector, n);
        memcpy(vector, image, n * sizeof *image);
        exponent += sal_extract_exponent(vector, n);
    }
    return exponent;
}

/* Arnoldi's method with `m` vectors and no restarts. The period map of a delay equation is compact,
 * so its eigenvalues fall off fast and a few dozen vectors hold the leading ones. */
static bool arnoldi(const Product *product, size_t m, SalProductEigenvalue *values)
{
    const size_t n = product->n;
    g_autofree double *basis = g_new(double, (m + 1) * n);
    g_autofree double *transposed = g_new0(double, (m + 1) * m); /* the Hessenberg matrix */
    int first_exponent = 0;
    bool needs_start = true;
    for (size_t k = 0; k < m; k++) {
        double *vector = basis + k * n, *image = vector + n;
        if (needs_start) {
            for (size_t i = 0; i < n; i++)
                vector[i] = cos((double)((i + k + 1) * (i + 2)));
            sal_orthonormalise(basis, k, n, NULL);
        }
        memcpy(image, vector, n * sizeof *basis);
        const int exponent = apply(product, image);
        first_exponent = k == 0 ? exponent : first_exponent;
        for (size_t i = 0; i < n; i++)
            image[i] = ldexp(image[i], exponent - first_exponent);
        const double length = sal_orthonormalise(basis, k + 1, n, transposed + k * m);
        needs_start = !(length > BREAKDOWN * sal_largest_size(transposed, m * m));
        transposed[k * m + k + 1] = needs_start || k + 1 == m ? 0 : length;
    }
    return sal_all_finite(transposed, m * m) &&
           qr_iteration(transposed, m, product->exponent + first_exponent, values);
}

/* Returns how many eigenvalues it gives, or 0 on failure. Destroys the factors. */
static size_t solve_block(Product *product, size_t wanted, SalProductEigenvalue *values)
{
    const size_t n = product->n, n_vectors = 3 * wanted + 24;
    balance(product);
    if (n_vectors < n)
        return arnoldi(product, n_vectors, values) ? n_vectors : 0;
    if (product->n_factors == 1)
        return qr_iteration(product->factors, n, product->exponent, values) ? n : 0;
    return (n == 1 ? multiply_out(product, 0, 1, values) : orthogonal_iteration(product, values))
               ? n
               : 0;
}

static int compare_falling(double a, double b)
{
    return (a < b) - (a > b);
}

static int by_real_part(const void *first, const void *second)
{
    const SalComplex *a = first, *b = second;
    return a->re != b->re ? compare_falling(a->re, b->re) : compare_falling(a->im, b->im);
}

static int by_modulus(const void *first, const void *second)
{
    const SalProductEigenvalue *a = first, *b = second;
    return a->log_modulus != b->log_modulus ? compare_falling(a->log_modulus, b->log_modulus)
                                            : by_real_part(&a->value, &b->value);
}

size_t sal_product_eigenvalues(const double *factors, size_t n_factors, size_t n, size_t wanted,
                               SalProductEigenvalue *values)
{
    g_assert(n_factors > 0);
    if (n == 0 || !sal_all_finite(factors, n_factors * n * n))
        return 0;
    g_autofree size_t *blocks = g_new(size_t, 2 * n);
    g_autofree double *copy = g_malloc0_n(n_factors * n * n, sizeof *copy);
    size_t *members = blocks + n, count = 0;
    const size_t n_blocks = sal_matrix_blocks(factors, n_factors, n, blocks);
    for (size_t block = 0; block < n_blocks; block++) {
        Product product = {.factors = copy, .n_factors = n_factors};
        for (size_t i = 0; i < n; i++)
            if (blocks[i] == block)
                members[product.n++] = i;
        for (size_t k = 0, at = 0; k < n_factors; k++)
            for (size_t i = 0; i < product.n; i++)
                for (size_t j = 0; j < product.n; j++)
                    copy[at++] = factors[(k * n + members[i]) * n + members[j]];

        const size_t found = solve_block(&product, wanted, values + count);
        if (found == 0)
            return 0;
        for (size_t i = 0; i < found; i++)
            values[count++].block = block;
    }
    qsort(values, count, sizeof *values, by_modulus);
    return count;
}

bool sal_eigenvalues(const double *matrix, size_t n, SalComplex *values)
{
    if (n == 0)
        return true;
    g_autofree SalProductEigenvalue *found = g_new0(SalProductEigenvalue, n);
    if (sal_product_eigenvalues(matrix, 1, n, n, found) < n)
        return false;
    for (size_t i = 0; i < n; i++)
        values[i] = found[i].value;
    qsort(values, n, sizeof *values, by_real_part);
    return true;
}
