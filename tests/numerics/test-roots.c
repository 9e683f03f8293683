#include <float.h>

#include "numerics/roots.h"
#include "support/support.h"

typedef struct {
    double (*function)(double x);
    int n_calls;
} Counted;

static double call(double x, void *data)
{
    Counted *counted = data;
    counted->n_calls++;
    return counted->function(x);
}

static double two_less_square(double x)
{
    return 2 - x * x;
}
static double faint(double x)
{
    return 1e-300 * (2 - x * x);
}
static double ninth_power(double x)
{
    return pow(x - 1, 9);
}
static double tiny_zero(double x)
{
    return log(x / 1e-200);
}
static double step_near_zero(double x)
{
    return x < 1e-250 ? -1 : 1;
}
static double pole(double x)
{
    return 1 / (x - 0.3);
}
static double hole(double x)
{
    return fabs(x) < 0.5 ? NAN : x;
}

static void test_brackets(void)
{
    static const struct {
        double (*function)(double x);
        double a, b, root;
        int most_calls;
    } cases[] = {
        {.function = cos, .a = 0, .b = 3, .root = G_PI_2, .most_calls = 10},
        {.function = two_less_square, .a = 2, .b = 0, .root = G_SQRT2, .most_calls = 12},
        {.function = faint, .a = 0, .b = 2, .root = G_SQRT2, .most_calls = 12},
        {.function = log, .a = 0, .b = 5, .root = 1, .most_calls = 14},
        {.function = log, .a = 1, .b = 5, .root = 1, .most_calls = 2},
        {.function = ninth_power, .a = 0, .b = 3.3, .root = 1, .most_calls = 146},
        {.function = tiny_zero, .a = 0, .b = 1e100, .root = 1e-200, .most_calls = 146},
        {.function = step_near_zero,
         .a = -DBL_MAX,
         .b = DBL_MAX,
         .root = 1e-250,
         .most_calls = 146},
        {.function = pole, .a = 0, .b = 1, .root = 0.3, .most_calls = 146},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        Counted counted = {.function = cases[i].function};
        const double root =
            sal_root_between(call, &counted, cases[i].a, cases[i].b, SAL_TO_ROUNDING);
        assert_relative(root, cases[i].root, 4 * DBL_EPSILON);
        g_assert_cmpint(counted.n_calls, <=, cases[i].most_calls);
    }
}

static void test_no_root(void)
{
    g_assert_true(isnan(sal_root_between(call, &(Counted){cos}, 0, 1, SAL_TO_ROUNDING)));
    g_assert_true(isnan(sal_root_between(call, &(Counted){hole}, -1, 2, SAL_TO_ROUNDING)));
    g_assert_true(isnan(sal_root_between(call, &(Counted){log}, -1, 2, SAL_TO_ROUNDING)));
    g_assert_true(isnan(sal_root_near(call, &(Counted){cosh}, 1, 2, SAL_TO_ROUNDING)));
}

static void test_true_zeros(void)
{
    const SalFunctionValue three = {3, cos(3)};
    assert_relative(sal_zero_between(call, &(Counted){cos}, (SalFunctionValue){0, 1}, three),
                    G_PI_2, 1e-15);
    const SalFunctionValue left = {0, pole(0)}, right = {1, pole(1)};
    g_assert_true(isnan(sal_zero_between(call, &(Counted){pole}, left, right)));
}

static void test_reverse_communication(void)
{
    SalBracket bracket = sal_bracket((SalFunctionValue){0, -1}, (SalFunctionValue){1e6, 1},
                                     (SalTolerance){.relative = 1e-3});
    for (double x; sal_bracket_next(&bracket, &x);) {
        g_assert_cmpfloat((x - bracket.best.x) * (x - bracket.other.x), <, 0);
        sal_bracket_update(&bracket, (SalFunctionValue){x, x < 7 ? -1 : 1});
        g_assert_cmpfloat(bracket.best.f * bracket.other.f, <, 0);
    }
    assert_relative(bracket.best.x, 7.0, 1e-3);
    g_assert_cmpfloat(fabs(bracket.best.x - bracket.other.x), >, 1e-3);
}

static void test_secant(void)
{
    assert_relative(sal_root_near(call, &(Counted){cos}, 1, 1.1, SAL_TO_ROUNDING), G_PI_2, 1e-15);

    /* The first step leaves the logarithm's domain. */
    assert_relative(sal_root_near(call, &(Counted){log}, 10, 11, SAL_TO_ROUNDING), 1.0, 1e-15);
}

static bool is_above(double x, void *data)
{
    return x > *(const double *)data;
}

static void test_bisection(void)
{
    static const double edges[] = {0.3, -1e-200, 1e-9};
    for (size_t i = 0; i < G_N_ELEMENTS(edges); i++) {
        double edge = edges[i];
        const SalBoundary found =
            sal_bisect(is_above, &edge, (SalBoundary){.inside = 5, .outside = -1}, SAL_TO_ROUNDING);
        g_assert_true(found.inside > edge && found.outside <= edge);
        assert_relative(found.inside, edge, 4 * DBL_EPSILON);
    }
    const SalBoundary rough = sal_bisect(is_above, &(double){0.3}, (SalBoundary){.inside = 1},
                                         (SalTolerance){.absolute = 0.125});
    g_assert_true(rough.inside == 0.375 && rough.outside == 0.25);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/roots/brackets", test_brackets);
    g_test_add_func("/roots/no-root", test_no_root);
    g_test_add_func("/roots/true-zeros", test_true_zeros);
    g_test_add_func("/roots/reverse-communication", test_reverse_communication);
    g_test_add_func("/roots/secant", test_secant);
    g_test_add_func("/roots/bisection", test_bisection);
    return g_test_run();
}
