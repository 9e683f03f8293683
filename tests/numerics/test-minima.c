#include "numerics/minima.h"
#include "support/support.h"

static void test_parabola(void)
{
    /* 5 - 2(x - 3)² */
    const SalFunctionValue top = sal_parabola_vertex(
        (SalFunctionValue){7, -27}, (SalFunctionValue){0, -13}, (SalFunctionValue){1, -3});
    assert_relative(top.x, 3.0, 1e-15);
    assert_relative(top.f, 5.0, 1e-15);
    const SalFunctionValue none = sal_parabola_vertex(
        (SalFunctionValue){0, 0}, (SalFunctionValue){1, 1}, (SalFunctionValue){2, 2});
    g_assert_false(isfinite(none.x));
}

/* height·u·exp(-u), with u = (x - origin)/unit, has its extreme at u = 1. */
typedef struct {
    double origin, unit, height;
} Hump;

static double hump_at(double x, void *data)
{
    const Hump *hump = data;
    const double u = (x - hump->origin) / hump->unit;
    return hump->height * u * exp(-u);
}

static SalFunctionValue sample(Hump *hump, double u)
{
    const double x = hump->origin + u * hump->unit;
    return (SalFunctionValue){x, hump_at(x, hump)};
}

static void test_extremes(void)
{
    Hump humps[] = {
        {.origin = 0, .unit = 1, .height = 1},
        {.origin = -1, .unit = 1, .height = -1e-30},
        {.origin = 0, .unit = -1e-12, .height = 1e9},
        {.origin = 1e6, .unit = 1, .height = -1},
    };
    for (Hump *hump = humps; hump < humps + G_N_ELEMENTS(humps); hump++) {
        const SalFunctionValue found = sal_extreme_between(
            hump_at, hump, sample(hump, 0), sample(hump, 2), sample(hump, 5), SAL_TO_ROUNDING);
        assert_near((found.x - hump->origin) / hump->unit, 1, 1e-6);
        assert_relative(found.f, hump->height / G_E, 1e-12);
    }
}

static double no_value(double x, void *data)
{
    return NAN;
}

static void test_nothing_better(void)
{
    Hump hump = {.unit = 1, .height = 1};
    const SalFunctionValue middle = sample(&hump, 3), end = sample(&hump, 5);
    g_assert_cmpfloat(
        sal_extreme_between(hump_at, &hump, sample(&hump, 2), middle, end, SAL_TO_ROUNDING).x, ==,
        3);
    g_assert_cmpfloat(
        sal_extreme_between(no_value, NULL, sample(&hump, 0), middle, end, SAL_TO_ROUNDING).x, ==,
        3);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/minima/parabola", test_parabola);
    g_test_add_func("/minima/extremes", test_extremes);
    g_test_add_func("/minima/nothing-better", test_nothing_better);
    return g_test_run();
}
