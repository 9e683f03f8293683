#include "analysis/equilibria/conserved.h"
#include "support/support.h"

#define SIR                                                                                        \
    "param b = 0.5, g = 0.1, m = 0.01\nvar S = 990, I = 10, R = 0\nlet N = S + I + R\n"            \
    "S' = m*N - b*S*I/N - m*S\nI' = b*S*I/N - (g + m)*I\nR' = g*I - m*R\n"

static SalConserved *find(const SalModel *model)
{
    g_autoptr(SalValues) values = test_values(model, NULL);
    g_autofree double *start = g_new(double, model->n_variables);
    sal_values_get_start(values, model, start);
    return sal_conserved_find(model, values->slots, start);
}

static char *summarise(const char *text)
{
    g_autoptr(SalModel) model = test_model(text);
    g_autoptr(SalConserved) conserved = find(model);
    GString *summary = g_string_new(NULL);
    for (size_t k = 0; k < conserved->n_totals; k++) {
        g_autofree char *total = sal_conserved_describe(conserved, model, k);
        g_string_append_printf(summary, "%s = %g; ", total, conserved->levels[k]);
    }
    return g_string_free(summary, false);
}

static void test_table(void)
{
    static const struct {
        const char *model, *totals;
    } cases[] = {
        {.model = SIR, .totals = "S + I + R = 1000; "},
        {.model = SIR "every 1: S *= 0.7; R += 0.3*S", .totals = "S + I + R = 1000; "},
        {.model = SIR "every 1: S *= 0.7", .totals = ""},
        {.model = SIR "when I rises to 50: I = 20; R += 30", .totals = "S + I + R = 1000; "},
        {.model = "var E = 1, S = 5, C = 0, P = 0\nE' = 3*C - 2*E*S\nS' = C - 2*E*S\n"
                  "C' = 2*E*S - 3*C\nP' = 2*C",
         .totals = "E + C = 1; S + C + P = 5; "},
        {.model = "x' = 1e-9*(y/1e9 - x/1e-9)\ny' = 1e9*(2*x/1e-9 - 2*y/1e9)",
         .totals = "x + 5e-19*y = 0; "},
        {.model = "var x = 1, y = 2\nx' = -0.3*y*(1 - 2/(2 + x))\ny' = (0.1 + 0.2)*x*y/(x + 2)",
         .totals = "x + y = 3; "},
        {.model = "var x = 1, y = 2\nx' = if(x > 3, -x, y)\ny' = (x + y)*heav(x - 3) - y",
         .totals = "x + y = 3; "},
        {.model = "var x = 1, y = 2\nx' = y - x - if(x > 70 and x < 70.1, 1, 0)\ny' = x - y",
         .totals = ""},
        {.model = "var x = 1, y = 2\nx' = y - x\ny' = x - 1.000000001*y", .totals = ""},
        {.model = "x' = exp(-(100*(t - 50))^2)", .totals = ""},
        {.model = "var x = 1, k = 4\nx' = k - x\nk' = 0", .totals = "k = 4; "},
        {.model = "var x = 1, k = 4\nx' = k - x\nk' = 0\nat 3: k = 1", .totals = ""},
        {.model = "x' = -x*y\ny' = x*y - y", .totals = ""},
        {.model = "var x = 1, y = 2\nx' = y(t - 1) - x\ny' = x - y(t - 1)",
         .totals = "x + y = 3; "},
        {.model = "x' = y(t - 1) - x\ny' = x - y", .totals = ""},
        {.model = "param h = 3e8\nvar x = 1e8, y = 0\nx' = y - x*x^40/(h^40 + x^40)\n"
                  "y' = x/(1 + (h/x)^40) - y",
         .totals = "x + y = 1e+08; "},
        {.model = "holling3-threshold", .totals = ""},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *summary = summarise(cases[i].model);
        if (!g_str_equal(summary, cases[i].totals))
            g_test_fail_printf("%s gives %s", cases[i].model, summary);
    }
}

/* A closed ring of compartments with no starts, each in a random unit, with rates 10^±3 apart. */
static void test_units(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int trial = 0; trial < 60; trial++) {
        const int n = g_rand_int_range(random, 2, 25);
        const bool leaks = trial % 3 == 0;
        int units[25];
        g_autoptr(GString) text = g_string_new(NULL);
        for (int i = 0; i < n; i++)
            units[i] = g_rand_int_range(random, -12, 13);
        for (int i = 0; i < n; i++)
            g_string_append_printf(text, "let f%d = 1e%d*(x%d/1e%d)*(1 + x%d/1e%d)\n", i,
                                   g_rand_int_range(random, -3, 4), i, units[i], (i + 1) % n,
                                   units[(i + 1) % n]);
        for (int i = 0; i < n; i++)
            g_string_append_printf(text, "x%d' = 1e%d*(f%d - f%d)%s\n", i, units[i],
                                   (i + n - 1) % n, i, leaks && i == 0 ? " - 1e-5*x0" : "");
        g_autoptr(SalModel) model = test_model(text->str);
        g_autoptr(SalConserved) conserved = find(model);
        g_assert_cmpuint(conserved->n_totals, ==, !leaks);
        for (int i = 0; i < n && !leaks; i++)
            assert_relative(conserved->weights[i], pow(10, units[0] - units[i]), 1e-14);
    }
}

static void test_level(void)
{
    g_autoptr(SalModel) model = test_model(SIR);
    g_autoptr(SalConserved) conserved = find(model);
    double state[3] = {100, 0, 800}, residual[3] = {7, 7, 7}, restricted[4];
    sal_conserved_choose_pivots(conserved, state);
    g_assert_cmpuint(conserved->pivots[0], ==, 2);

    double jacobian[9] = {0, -0.49, 0.01, 0, 0.39, 0, 0, 0.1, -0.01};
    g_assert_cmpuint(sal_conserved_restrict(conserved, jacobian, restricted), ==, 2);
    g_assert_cmpmem(restricted, sizeof restricted, ((double[]){-0.01, -0.5, 0, 0.39}),
                    sizeof restricted);

    sal_conserved_impose(conserved, state, residual, jacobian, 3);
    g_assert_true(residual[0] == 7 && residual[2] == -100 && jacobian[6] == 1);
    sal_conserved_project(conserved, state);
    g_assert_true(state[0] == 100 && state[2] == 900);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/conserved/table", test_table);
    g_test_add_func("/conserved/units", test_units);
    g_test_add_func("/conserved/level", test_level);
    return g_test_run();
}
