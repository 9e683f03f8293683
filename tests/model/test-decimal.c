#include <float.h>

#include "model/decimal.h"
#include "support/support.h"

static void test_forms(void)
{
    static const struct {
        double value;
        const char *text;
    } cases[] = {
        {0, "0"},
        {-0.0, "0"},
        {1, "1"},
        {-1500, "-1500"},
        {0.1, "0.1"},
        {0.1 + 0.2, "0.30000000000000004"},
        {1.0 / 3, "0.3333333333333333"},
        {0.0001, "0.0001"},
        {0.00001, "1e-5"},
        {1e15, "1000000000000000"},
        {1e16, "1e16"},
        {2.5e21, "2.5e21"},
        {1e23, "1e23"},
        {-1e-100, "-1e-100"},
        {DBL_MAX, "1.7976931348623157e308"},
        {-DBL_MIN, "-2.2250738585072014e-308"},
        {DBL_TRUE_MIN, "5e-324"},
        {INFINITY, "inf"},
        {-INFINITY, "-inf"},
        {NAN, "nan"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        char text[SAL_DECIMAL_SIZE];
        g_assert_cmpuint(sal_decimal_format(text, cases[i].value), ==, strlen(cases[i].text));
        g_assert_cmpstr(text, ==, cases[i].text);
    }
}

static int count_significant(const char *text)
{
    const char *first = text + strspn(text, "-0.");
    const char *end = text + strcspn(text, "e");
    while (end[-1] == '0' || end[-1] == '.')
        end--;
    return (int)(end - first) - (memchr(first, '.', end - first) != NULL);
}

/* The C library's correctly rounded digits are the reference. */
static void assert_shortest(double value)
{
    char text[SAL_DECIMAL_SIZE], shorter[40];
    sal_decimal_format(text, value);
    g_assert_cmpfloat(g_ascii_strtod(text, NULL), ==, value);
    const int count = count_significant(text);
    if (count > 1) {
        g_snprintf(shorter, sizeof shorter, "%.*e", count - 2, value);
        g_assert_cmpfloat(g_ascii_strtod(shorter, NULL), !=, value);
    }
}

static void test_round_trip(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(1);
    for (int power = -1073; power <= 1023; power++) {
        assert_shortest(ldexp(1, power));
        assert_shortest(nextafter(ldexp(1, power), 0));
    }
    for (int i = 0; i < 30000; i++) {
        assert_shortest(ldexp(g_rand_double_range(rand, 1, 2), g_rand_int_range(rand, -60, 70)));
        assert_shortest(g_rand_int_range(rand, 1, 1000000) / pow(10, i % 20));
    }
}

static void test_parse(void)
{
    static const char *const bad[] = {"", " ", "1,5", "1 2", "2x", "0x10", "nan", "inf", "1e999"};
    double value = 0;
    g_assert_true(sal_decimal_parse(" -2.5e-1 ", &value));
    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++)
        g_assert_false(sal_decimal_parse(bad[i], &value));
    g_assert_cmpfloat(value, ==, -0.25);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/decimal/forms", test_forms);
    g_test_add_func("/decimal/round-trip", test_round_trip);
    g_test_add_func("/decimal/parse", test_parse);
    return g_test_run();
}
