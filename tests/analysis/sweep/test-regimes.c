/* The cases of regimes.ini, in full and roughly. */
#include "analysis/sweep/sweep.h"
#include "support/cases.h"

typedef struct {
    const Case *self;
    const SalSweepSpec *spec;
    size_t n_cells;
} Check;

static void check_number(const Case *self, const char *key, size_t i, double got, double tolerance)
{
    if (case_has(self, key)) {
        const double want = case_number(self, key, i, NAN);
        g_assert_cmpfloat_with_epsilon(got, want, tolerance * (want != 0 ? fabs(want) : 1));
    }
}

static void check_extinct(const Case *self, const SalModel *model, const SalCell *cell)
{
    g_autoptr(GString) names = g_string_new(NULL);
    for (size_t i = 0; i < model->n_variables; i++)
        if (cell->extinct[i])
            g_string_append_printf(names, "%s ", model->variables[i].name);
    g_autofree char *want = case_text(self, "extinct", "");
    g_assert_cmpstr(g_strchomp(names->str), ==, want);
}

static bool check_cell(void *data, const SalCell *cell)
{
    Check *check = data;
    const Case *self = check->self;
    const SalModel *model = check->spec->model;
    const bool rough = check->spec->rough;
    const char *regime = sal_regime_name(cell->regime);
    check->n_cells++;
    if (case_has(self, "never")) {
        g_autofree char *never = case_text(self, "never", NULL);
        g_assert_null(strstr(never, regime));
        return true;
    }

    /* A rough sweep may give up on a slow cell, but may not be wrong. */
    if (rough && cell->regime == SAL_REGIME_UNDECIDED && strstr(self->name, "slow") != NULL)
        return true;
    g_autofree char *want = case_text(self, "regime", NULL);
    g_assert_cmpstr(regime, ==, want);
    check_extinct(self, model, cell);
    check_number(self, "order", 0, cell->order, 1e-9);
    check_number(self, "points", 0, cell->n_points, 1e-9);
    const double tolerance = rough ? 1e-4 : 1e-6;
    check_number(self, "period", 0, cell->period, tolerance);
    for (size_t i = 0; i < model->n_variables; i++) {
        check_number(self, "means", i, cell->means[i], tolerance);
        check_number(self, "yields", i, cell->yields[i], tolerance);
    }
    const double spread = rough ? 0.2 : case_number(self, "spread", 0, 1e-3);
    check_number(self, "lyapunov", 0, cell->lyapunov, spread);
    check_number(self, "transverse", 0, cell->transverse, spread);
    return true;
}

static void test_case(const void *data)
{
    g_autoptr(SalModel) model = case_model(data);
    g_autoptr(SalValues) values = sal_values_new(model);
    SalSweepSpec spec = {.model = model, .values = values, .span = NAN, .max_points = 40};
    Check check = {data, &spec, 0};
    g_assert_true(sal_sweep_run(&spec, check_cell, &check, NULL));
    spec.rough = true;
    g_assert_true(sal_sweep_run(&spec, check_cell, &check, NULL));
    g_assert_cmpuint(check.n_cells, ==, 2);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    add_cases("analysis/sweep/regimes.ini", test_case);
    return g_test_run();
}
