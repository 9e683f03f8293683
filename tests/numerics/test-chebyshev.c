#include "numerics/chebyshev.h"
#include "numerics/matrix.h"
#include "support/support.h"

#define COUNT 18

static void test_exponential(const void *data)
{
    double nodes[COUNT], weights[COUNT], values[COUNT], row[COUNT];
    const SalChebyshev points =
        sal_chebyshev_place(GPOINTER_TO_INT(data), 0, -2, COUNT, nodes, weights);
    for (size_t k = 0; k < COUNT; k++)
        values[k] = exp(nodes[k]);
    const double times[] = {0, -0.3, nodes[4], -2};
    for (size_t i = 0; i < G_N_ELEMENTS(times); i++) {
        assert_relative(sal_chebyshev_value(points, values, times[i]), exp(times[i]), 1e-14);
        sal_chebyshev_value_row(points, times[i], row);
        assert_relative(sal_dot(row, values, COUNT), exp(times[i]), 1e-14);
        assert_near(sal_chebyshev_nodal_product(points, 4, times[i]) /
                        sal_chebyshev_nodal_product(points, 4, nodes[4]),
                    row[4], 1e-14);
    }
    for (size_t k = 0; k < COUNT; k++) {
        assert_near(sal_chebyshev_slope(points, values, k), values[k], 1e-12);
        sal_chebyshev_slope_row(points, k, row);
        assert_near(sal_dot(row, values, COUNT), values[k], 1e-12);
    }
}

static void test_last_coefficient(const void *data)
{
    const SalChebyshevKind kind = GPOINTER_TO_INT(data);
    double nodes[6], weights[6], values[6];
    const SalChebyshev points = sal_chebyshev_place(kind, -1, 1, 6, nodes, weights);
    for (size_t k = 0; k < 6; k++)
        values[k] = 7 + 2 * cos(4 * acos(nodes[k])) - 0.25 * cos(5 * acos(nodes[k]));
    assert_relative(sal_chebyshev_last_coefficient(kind, points, values), 0.25, 1e-13);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    const void *gauss = GINT_TO_POINTER(SAL_CHEBYSHEV_GAUSS);
    const void *lobatto = GINT_TO_POINTER(SAL_CHEBYSHEV_LOBATTO);
    g_test_add_data_func("/chebyshev/gauss/exponential", gauss, test_exponential);
    g_test_add_data_func("/chebyshev/gauss/last-coefficient", gauss, test_last_coefficient);
    g_test_add_data_func("/chebyshev/lobatto/exponential", lobatto, test_exponential);
    g_test_add_data_func("/chebyshev/lobatto/last-coefficient", lobatto, test_last_coefficient);
    return g_test_run();
}
