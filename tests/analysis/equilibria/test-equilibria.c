#include "analysis/equilibria/equilibria.h"
#include "support/support.h"

#define SQUARE "var x = 0 in [-2, 2]\nvar y = 0 in [-2, 2]\n"

static SalEquilibria *find_with(const SalModel *model, const SalValues *values, SalEffort effort)
{
    g_autoptr(SalEquilibriumFinder) finder = sal_equilibrium_finder_new(model);
    return sal_equilibria_find(finder, values->slots, NULL, effort, NULL);
}

static SalEquilibria *find(const char *text)
{
    g_autoptr(SalModel) model = test_model(text);
    g_autoptr(SalValues) values = test_values(model, NULL);
    return find_with(model, values, SAL_EFFORT_QUICK);
}

/* The equilibria of a planar model in a line, to six digits. */
static char *summarise(const SalEquilibria *all)
{
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < all->n_items; i++) {
        const SalEquilibrium *item = &all->items[i];
        g_string_append_printf(
            text, "%s (%.6g, %.6g) %s; ", item->name, round(item->point[0] * 1e7) / 1e7 + 0.0,
            round(item->point[1] * 1e7) / 1e7 + 0.0, sal_equilibrium_kind_name(item->kind));
    }
    g_string_append(text, all->n_continuum > 0 ? "continuum; " : "");
    g_string_append(text, all->exhaustive ? "all" : "some");
    return g_string_free(text, false);
}

static void test_table(void)
{
    static const char *const cases[][2] = {
        {"holling3-threshold", "E₁ (1, 0) saddle; E* (0.284904, 0.284904) stable focus; all"},
        {SQUARE "x' = y - 1/(x - 0.3)\ny' = 1 - y", "E* (1.3, 1) saddle; all"},
        {SQUARE "x' = tan(2*x + 1)\ny' = -y", "E₁ (-0.5, 0) saddle; E₂ (1.0708, 0) saddle; all"},
        {SQUARE "x' = 1 + x^2\ny' = y", "all"},
        {SQUARE "x' = y\ny' = -x", "E₀ (0, 0) non-hyperbolic; all"},
        {SQUARE "x' = -x + y\ny' = -y", "E₀ (0, 0) stable node; all"},
        {SQUARE "x' = y - x^2\ny' = y", "E₀ (0, 0) non-hyperbolic; all"},
        {SQUARE "x' = y - x^5\ny' = -y", "E₀ (0, 0) non-hyperbolic; all"},
        {SQUARE "x' = x^2 - 0.2*x + 0.01\ny' = -y", "E₁ (0.1, 0) non-hyperbolic; all"},
        {SQUARE "x' = y - x^2\ny' = 2*x - 1 - y", "E* (1, 1) non-hyperbolic; all"},
        {SQUARE "x' = y - (x - 1)^2\ny' = 1e-10 - y",
         "E₁ (0.99999, 0) saddle; E₂ (1.00001, 0) stable node; all"},
        {SQUARE "x' = y - (x - 1)^2\ny' = -1e-10 - y", "all"},
        {SQUARE "x' = x - 2\ny' = y + 2", "E* (2, -2) unstable node; all"},
        {SQUARE "x' = x - 2.000001\ny' = y", "all"},
        {SQUARE "x' = sqrt(x) - y\ny' = x - y", "E₀ (0, 0) undecided; E* (1, 1) stable focus; all"},
        {SQUARE "x' = x*(1 - sqrt(x))\ny' = -y", "E₀ (0, 0) saddle; E₁ (1, 0) stable node; all"},
        {SQUARE "x' = if(x > 1, 1 - x, 2 - 2*x)\ny' = -y", "E₁ (1, 0) undecided; all"},
        {SQUARE "x' = y\ny' = -x - 3*sign(y)", "continuum; all"},
        {SQUARE "x' = x - sqrt(x)*y\ny' = -y", "E₀ (0, 0) undecided; all"},
        {SQUARE "x' = x*ln(1/x)\ny' = -y", "E₁ (1, 0) stable node; all"},
        {SQUARE "x' = abs(x) - 1\ny' = -y", "E₁ (-1, 0) stable node; E₂ (1, 0) saddle; all"},
        {SQUARE "x' = max(x, -2*x)\ny' = -y", "E₀ (0, 0) undecided; all"},
        {SQUARE "x' = floor(x) - 0.5\ny' = -y", "all"},
        {SQUARE "x' = -x*y\ny' = x*y - y", "continuum; all"},
        {SQUARE "x' = y - x^2\ny' = x^2 - y", "continuum; all"},
        {SQUARE "x' = 0\ny' = 0", "continuum; all"},
        {SQUARE "x' = 0\ny' = 0.5", "all"},
        {SQUARE "x' = x*(x^2 + y^2 - 1)\ny' = y*(x^2 + y^2 - 1)",
         "E₀ (0, 0) stable node; continuum; all"},
        {SQUARE "x' = sin(t) - x\ny' = -y", "all"},
        {SQUARE "x' = x*(sin(t) - x)\ny' = -y", "E₀ (0, 0) undecided; all"},
        {SQUARE "x' = if(x > 0, -1, 1) - x\ny' = 0.5 - y",
         "Eᵖ (0, 0.5) stable node; Eᵛ₁ (-1, 0.5) stable node; Eᵛ₂ (1, 0.5) stable node; all"},
        {SQUARE "x' = sign(x)\ny' = 0.5 - y", "Eᵖ (0, 0.5) saddle; all"},
        {"var x = 0 in [0, 1e9]\nvar y = 0 in [0, 1e-6]\nx' = x*(1 - x/2e8)\ny' = 5e-7 - y",
         "E₁ (0, 5e-07) saddle; E* (2e+08, 5e-07) stable node; all"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(SalEquilibria) all = find(cases[i][0]);
        g_autofree char *summary = summarise(all);
        if (!g_str_equal(summary, cases[i][1]))
            g_test_fail_printf("%s gives %s", cases[i][0], summary);
    }
}

/* Huang and Zhang's closed forms, across the whole range of the refuge. */
static void test_refuge(void)
{
    g_autoptr(SalModel) model = test_model("refuge-harvest");
    g_autoptr(SalValues) values = test_values(model, NULL);
    const double harvest = 0.1, a = 0.01, gamma = 0.7, delta = 0.8;
    for (int i = 1; i < 45; i++) {
        const double refuge = 0.02 * i;
        test_set(values, model, "R", refuge);
        g_autoptr(SalEquilibria) all = find_with(model, values, SAL_EFFORT_QUICK);
        const double x1 = (1 - harvest + sqrt(pow(1 - harvest, 2) + 4 * harvest * refuge)) / 2;
        const double x = refuge + sqrt(gamma * a / (delta - gamma));
        g_assert_true(all->exhaustive);
        g_assert_cmpuint(all->n_real, ==, x < x1 ? 3 : 2);
        g_assert_true(all->items[0].point[0] == 0 && all->items[0].point[1] == 0);
        const SalEquilibrium *bare = &all->items[1];
        assert_relative(bare->point[0], x1, 1e-13);
        g_assert_cmpfloat(bare->point[1], ==, 0);
        g_assert_cmpint(bare->kind, ==, x < x1 ? SAL_KIND_SADDLE : SAL_KIND_STABLE_NODE);
        if (x < x1) {
            assert_relative(all->items[2].point[0], x, 1e-12);
            assert_relative(all->items[2].point[1],
                            delta * (-x * x + (1 - harvest) * x + harvest * refuge) / gamma, 1e-10);
        }
    }
}

static void test_many(void)
{
    g_autoptr(SalEquilibria) grid = find(SQUARE "x' = sin(7*x)\ny' = sin(5*y)");
    g_assert_true(grid->exhaustive);
    g_assert_cmpuint(grid->n_real, ==, 63);

    g_autoptr(SalEquilibria) lorenz =
        find("var x = 1 in [-30, 30], y = 1 in [-30, 30], z = 1 in [0, 60]\n"
             "x' = 10*(y - x)\ny' = x*(28 - z) - y\nz' = x*y - 8/3*z");
    g_assert_true(lorenz->exhaustive);
    g_assert_cmpuint(lorenz->n_real, ==, 3);
    assert_relative(lorenz->items[0].eigenvalues[0].re, (sqrt(1201) - 11) / 2, 1e-12);
    assert_relative(lorenz->items[2].point[0], sqrt(72), 1e-13);
}

/* With weak competition, every subset of species has its equilibrium. */
static void test_competition(void)
{
    const int n = 8;
    g_autoptr(GString) text = g_string_new("let total = 0");
    for (int i = 0; i < n; i++)
        g_string_append_printf(text, " + x%d", i);
    for (int i = 0; i < n; i++)
        g_string_append_printf(text, "\nvar x%d = 1 in [0, 2]\nx%d' = x%d*(1 - x%d - 0.1*total)", i,
                               i, i, i);
    g_autoptr(SalModel) model = test_model(text->str);
    g_autoptr(SalValues) values = test_values(model, NULL);
    g_autoptr(SalEquilibria) all = find_with(model, values, SAL_EFFORT_THOROUGH);
    g_assert_true(all->exhaustive);
    g_assert_cmpuint(all->n_real, ==, 1U << n);
    g_assert_cmpstr(all->items[all->n_real - 1].name, ==, "E*");
    assert_relative(all->items[all->n_real - 1].point[3], 1 / 1.8, 1e-13);
}

/* Hutchinson's equation loses stability where r·τ = π/2, with the roots ±i·r. */
static void test_delay(void)
{
    g_autoptr(SalModel) model =
        test_model("param tau = 1\nvar x = 0.5 in [0.5, 3]\nx' = 2*x*(1 - x(t - tau))");
    g_autoptr(SalValues) values = test_values(model, NULL);
    const double lags[] = {0, 0.1, 0.78, G_PI / 4, 0.79, 20};
    for (size_t i = 0; i < G_N_ELEMENTS(lags); i++) {
        test_set(values, model, "tau", lags[i]);
        g_autoptr(SalEquilibria) all = find_with(model, values, SAL_EFFORT_QUICK);
        const SalComplex root = all->items[0].eigenvalues[0];
        const double size = 2 * exp(-root.re * lags[i]);
        assert_near(root.re + size * cos(root.im * lags[i]), 0, 1e-8);
        assert_near(root.im - size * sin(root.im * lags[i]), 0, 1e-8);
        if (i == 3)
            assert_near(root.im, 2, 1e-9);
        else
            g_assert_cmpint(sal_equilibrium_kind_is_stable(all->items[0].kind), ==, i < 3);
    }
}

/* On x + y = 1 the control keeps x' = -y', so the sliding flow is y' = 1 - 3y + x = 2 - 4y. */
static void test_sliding(void)
{
    g_autoptr(SalEquilibria) all = find(SQUARE "x' = if(x + y > 1, -9, 9)\ny' = 1 - 3*y + x");
    g_assert_cmpuint(all->n_items, ==, 1);
    g_assert_cmpint(all->items[0].nature, ==, SAL_EQUILIBRIUM_PSEUDO);
    assert_near(all->items[0].point[1], 0.5, 1e-13);
    g_assert_cmpuint(all->items[0].n_eigenvalues, ==, 1);
    assert_near(all->items[0].eigenvalues[0].re, -4, 1e-12);
}

static void test_limits(void)
{
    g_autoptr(SalEquilibria) dense = find(SQUARE "x' = sin(900*x + y)\ny' = sin(900*y - x)");
    g_assert_false(dense->exhaustive);

    g_autoptr(SalModel) model = test_model("holling3-threshold");
    g_autoptr(SalValues) values = test_values(model, NULL);
    g_autoptr(SalEquilibriumFinder) finder = sal_equilibrium_finder_new(model);
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    g_cancellable_cancel(cancellable);
    g_autoptr(SalEquilibria) cut =
        sal_equilibria_find(finder, values->slots, NULL, SAL_EFFORT_THOROUGH, cancellable);
    g_assert_false(cut->exhaustive);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/equilibria/refuge", test_refuge);
    g_test_add_func("/equilibria/many", test_many);
    g_test_add_func("/equilibria/competition", test_competition);
    g_test_add_func("/equilibria/delay", test_delay);
    g_test_add_func("/equilibria/sliding", test_sliding);
    g_test_add_func("/equilibria/limits", test_limits);
    g_test_add_func("/equilibria/table", test_table);
    return g_test_run();
}
