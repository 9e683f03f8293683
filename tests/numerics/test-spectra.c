#include <float.h>

#include "numerics/spectra.h"
#include "support/support.h"

/* The companion matrix of (z - 2)(z + 3)(z² + 2z + 5), in random units of state and time. */
static void test_units(void)
{
    static const double companion[4][4] = {{-3, -1, 7, 30}, {1}, {0, 1}, {0, 0, 1}};
    static const SalComplex roots[] = {{2, 0}, {-1, 2}, {-1, -2}, {-3, 0}};
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int trial = 0; trial < 200; trial++) {
        double units[5], matrix[16];
        for (size_t i = 0; i < 5; i++)
            units[i] = pow(10, g_rand_double_range(random, -100, 100));
        for (size_t i = 0; i < 16; i++)
            matrix[i] = companion[i / 4][i % 4] * units[i % 4] / units[i / 4] * units[4];
        SalComplex values[4];
        g_assert_true(sal_eigenvalues(matrix, 4, values));
        for (size_t i = 0; i < 4; i++) {
            assert_near(values[i].re / units[4], roots[i].re, 1e-13);
            assert_near(values[i].im / units[4], roots[i].im, 1e-13);
        }
    }
}

static void test_extreme_entries(void)
{
    static const struct {
        double matrix[4], first, second;
    } cases[] = {
        {.matrix = {0, 1e308, 4e-308, 0}, .first = 2, .second = -2},
        {.matrix = {0, 1.6e308, 1e307, 0}, .first = 4e307, .second = -4e307},
        {.matrix = {2e-300, 1e-300, 1e-300, 2e-300}, .first = 3e-300, .second = 1e-300},
        {.matrix = {-1e300, 1.7e308, 0, 1e-300}, .first = 1e-300, .second = -1e300},
        {.matrix = {0}, .first = 0, .second = 0},
    };
    SalComplex values[2];
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_assert_true(sal_eigenvalues(cases[i].matrix, 2, values));
        assert_relative(values[0].re, cases[i].first, 1e-14);
        assert_relative(values[1].re, cases[i].second, 1e-14);
    }
    g_assert_false(sal_eigenvalues((double[]){1, INFINITY, 1, 1}, 2, values));
}

static void test_balance(void)
{
    double matrix[] = {1, 0x1p100, 0x1p-96, 1};
    int exponents[2];
    sal_matrix_balance(matrix, 2, exponents);
    g_assert_true(matrix[1] == 4 && matrix[2] == 4);
    g_assert_cmpint(exponents[0] - exponents[1], ==, 98);
}

/* Variables 1 and 3 form a tiny block, which drives the others. */
static void test_blocks(void)
{
    static const double matrix[] = {5, 1e20, 1, 3,   0, 2e-40, 0, 1e-40,
                                    1, 7,    5, 1e9, 0, 1e-40, 0, 2e-40};
    static const double expected[] = {6, 4, 3e-40, 1e-40};
    size_t blocks[4];
    g_assert_cmpuint(sal_matrix_blocks(matrix, 1, 4, blocks), ==, 2);
    g_assert_true(blocks[1] == 0 && blocks[3] == 0 && blocks[0] == 1 && blocks[2] == 1);
    SalProductEigenvalue values[4];
    g_assert_cmpuint(sal_product_eigenvalues(matrix, 1, 4, 4, values), ==, 4);
    for (size_t i = 0; i < 4; i++) {
        assert_relative(values[i].value.re, expected[i], 1e-14);
        g_assert_cmpuint(values[i].block, ==, i < 2);
    }
}

/* The second variable falls by 1e-600, and then recovers to 2.5 times its start. */
static void test_trough(void)
{
    static const double factors[] = {0.5, 1,     0, 1e-300, 1,   -3, 0, 1e-300,
                                     1,   1e300, 0, 1e300,  0.5, 1,  0, 2.5e300};
    SalProductEigenvalue values[2];
    g_assert_cmpuint(sal_product_eigenvalues(factors, 4, 2, 2, values), ==, 2);
    assert_relative(values[0].value.re, 2.5, 1e-14);
    assert_relative(values[1].value.re, 0.25, 1e-14);
}

/* 401 factors with the eigenvalues -10 and 0.1, in other units between each two. */
static void test_beyond_doubles(void)
{
    enum {
        COUNT = 401
    };
    double factors[COUNT][4];
    for (size_t k = 0; k < COUNT; k++) {
        const double from = pow(1e20, k % 5), to = pow(1e20, (k + 1) % COUNT % 5);
        factors[k][0] = -4.95;
        factors[k][1] = -5.05 * from;
        factors[k][2] = -5.05 / to;
        factors[k][3] = -4.95 * from / to;
    }
    SalProductEigenvalue values[2];
    g_assert_cmpuint(sal_product_eigenvalues((double *)factors, COUNT, 2, 2, values), ==, 2);
    assert_relative(values[0].log_modulus, COUNT * G_LN10, 1e-13);
    assert_relative(values[1].log_modulus, -COUNT * G_LN10, 1e-13);
    g_assert_true(values[0].value.re == -DBL_MAX / 2 && values[1].value.re == 0);
}

/* The Green's matrix min(i, j) has the eigenvalues 1/(4 sin²((2k - 1)π/(4n + 2))). */
static void test_leading(void)
{
    const size_t n = 120, wanted = 5;
    g_autofree double *factors = g_new(double, 2 * n * n);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            factors[i * n + j] = factors[(n + i) * n + j] =
                1e200 * (MIN(i, j) + 1.0) * pow(1e9, (double)(i % 3) - (double)(j % 3));
    g_autofree SalProductEigenvalue *values = g_new(SalProductEigenvalue, n);
    const size_t count = sal_product_eigenvalues(factors, 2, n, wanted, values);
    g_assert_true(count >= wanted && count < n);
    for (size_t k = 0; k < wanted; k++) {
        const double sine = sin((2.0 * k + 1) * G_PI / (4.0 * n + 2));
        assert_near(values[k].log_modulus, 2 * log(1e200 / (4 * sine * sine)), 1e-10);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/spectra/units", test_units);
    g_test_add_func("/spectra/extreme-entries", test_extreme_entries);
    g_test_add_func("/spectra/balance", test_balance);
    g_test_add_func("/spectra/blocks", test_blocks);
    g_test_add_func("/spectra/trough", test_trough);
    g_test_add_func("/spectra/beyond-doubles", test_beyond_doubles);
    g_test_add_func("/spectra/leading", test_leading);
    return g_test_run();
}
