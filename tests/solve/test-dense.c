/* Dense output of every degree, against the Chebyshev polynomial, which is known in closed form. */
#include "solve/dense.h"
#include "support/support.h"

#define OFFSET 3

static double chebyshev(size_t degree, double s)
{
    return cos(degree * acos(2 * s - 1));
}

/* Its integral from 0. */
static double chebyshev_integral(size_t degree, double s)
{
    if (degree == 1)
        return s * s - s;
    const double above = (chebyshev(degree + 1, s) - chebyshev(degree + 1, 0)) / (degree + 1);
    const double below = (chebyshev(degree - 1, s) - chebyshev(degree - 1, 0)) / (degree - 1);
    return (above - below) / 4;
}

static void check_degree(size_t degree)
{
    double values[SAL_DENSE_MAX_DEGREE + 1];
    for (size_t i = 0; i <= degree; i++)
        values[i] = OFFSET + chebyshev(degree, sal_dense_node(degree, i));
    const SalDense dense = sal_dense_fit(degree, values);

    /* This is the worst polynomial for rounding: its terms are as large as 4 to the degree. */
    const double tolerance = 4e-15 * pow(4, degree);
    g_test_message("degree %zu", degree);
    for (int i = 1; i < 10; i++) {
        const double s = i / 10.0 + 0.003, angle = acos(2 * s - 1);
        assert_near(sal_dense_at(&dense, s), OFFSET + chebyshev(degree, s), tolerance);
        assert_near(sal_dense_slope(&dense, s), 2 * degree * sin(degree * angle) / sin(angle),
                    degree * tolerance);
        assert_near(sal_dense_integral(&dense, s), OFFSET * s + chebyshev_integral(degree, s),
                    tolerance);
        const SalInterval bounds = sal_dense_bounds(&dense, s - 1e-5, s + 1e-5);
        g_assert_cmpfloat(bounds.lo, <, OFFSET + chebyshev(degree, s));
        g_assert_cmpfloat(bounds.hi, >, OFFSET + chebyshev(degree, s));
        g_assert_cmpfloat(bounds.hi - bounds.lo, <, 2e-3);
    }
    assert_near(sal_dense_integral(&dense, 1), OFFSET + chebyshev_integral(degree, 1), tolerance);

    const SalRange extent = sal_dense_extent(&dense, 0.1, 0.9);
    if (degree >= 3) {
        assert_near(extent.lo, OFFSET - 1, tolerance);
        assert_near(extent.hi, OFFSET + 1, tolerance);
    }
}

static void test_degrees(void)
{
    for (size_t degree = 1; degree <= SAL_DENSE_MAX_DEGREE; degree++)
        check_degree(degree);
}

static void test_constant(void)
{
    const SalDense dense = {.start = OFFSET};
    g_assert_cmpfloat(sal_dense_at(&dense, 0.3), ==, OFFSET);
    g_assert_cmpfloat(sal_dense_slope(&dense, 0.3), ==, 0);
    g_assert_cmpfloat(sal_dense_integral(&dense, 0.5), ==, OFFSET / 2.0);
    g_assert_cmpfloat(sal_dense_extent(&dense, 0, 1).hi, ==, OFFSET);
    g_assert_cmpfloat(sal_dense_bounds(&dense, 0, 1).lo, ==, OFFSET);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/degrees", test_degrees);
    g_test_add_func("/constant", test_constant);
    return g_test_run();
}
