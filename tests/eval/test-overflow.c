/* Steep switches in their common spellings: values, two derivatives and interval bounds. */
#include "eval/machine.h"
#include "support/support.h"

typedef enum {
    LOGISTIC, /* of k*(x - h) */
    HILL,     /* the logistic function of n*ln(x/h) */
} Kind;

typedef struct {
    const char *formula;
    Kind kind;
} Spelling;

static const Spelling spellings[] = {
    {.formula = "1/(1 + exp(k*(h - x)))", .kind = LOGISTIC},
    {.formula = "1 - 1/(1 + exp(k*(x - h)))", .kind = LOGISTIC},
    {.formula = "exp(k*(x - h))/(exp(k*(x - h)) + 1)", .kind = LOGISTIC},
    {.formula = "exp(k*x)/(exp(k*h) + exp(k*x))", .kind = LOGISTIC},
    {.formula = "1/(1 + exp(k*h)*exp(-k*x))", .kind = LOGISTIC},
    {.formula = "(1 + exp(-k*(x - h)))^(-1)", .kind = LOGISTIC},
    {.formula = "3*exp(k*(x - h))/(3 + 3*exp(k*(x - h)))", .kind = LOGISTIC},
    {.formula = "0.5 + (exp(k*(x - h)) - 1)/(2*(exp(k*(x - h)) + 1))", .kind = LOGISTIC},
    {.formula = "exp(-ln(1 + exp(k*(h - x))))", .kind = LOGISTIC},
    {.formula = "x^n/(h^n + x^n)", .kind = HILL},
    {.formula = "1/(x^n + h^n)*x^n", .kind = HILL},
    {.formula = "x^n*(h^n + x^n)^(-1)", .kind = HILL},
    {.formula = "1 - h^n/(h^n + x^n)", .kind = HILL},
    {.formula = "(x/h)^n/(1 + (x/h)^n)", .kind = HILL},
    {.formula = "1/(1 + (h/x)^n)", .kind = HILL},
    {.formula = "1/(1 + (x/h)^(-n))", .kind = HILL},
    {.formula = "1 - 1/(1 + x^n/h^n)", .kind = HILL},
    {.formula = "(h^n + 3*x^n)/(2*(h^n + x^n)) - 0.5", .kind = HILL},
    {.formula = "x^40/(H^40 + x^40)", .kind = HILL},
};

/* The function and its first two derivatives. */
static void find_exact(Kind kind, const double *parameters, double x, double *exact)
{
    const double h = parameters[0], k = parameters[1], n = parameters[2];
    const double u = kind == HILL ? n * log(x / h) : k * (x - h);
    const double slope = kind == HILL ? n / x : k, bend = kind == HILL ? -n / x / x : 0;
    const double p = 1 / (1 + exp(-u)), q = 1 / (1 + exp(u));
    exact[0] = p;
    exact[1] = p * q == 0 ? 0 : p * q * slope;
    exact[2] = p * q == 0 ? 0 : p * q * ((q - p) * slope * slope + bend);
}

static SalMachine *compile(const char *formula, double h, const double *parameters)
{
    g_autofree char *text =
        g_strdup_printf("param h = 1, k = 1, n = 1\nlet H = %g\nx' = %s", h, formula);
    g_autoptr(SalModel) model = test_model(text);
    g_autoptr(SalGraph) graph = sal_graph_copy(model->graph);
    SalExpr exprs[3] = {model->variables[0].rate};
    for (size_t i = 1; i < 3; i++)
        exprs[i] = sal_graph_derive(graph, exprs[i - 1], sal_graph_variable(graph, 0));
    SalMachine *machine = sal_machine_new(graph, 1, exprs, 3);
    sal_machine_set_parameters(machine, parameters);
    return machine;
}

static void check_spelling(const Spelling *spelling, double h)
{
    static const double shares[] = {0,     1e-12, 0.01,  0.3, 0.9, 0.9999, 1,
                                    1.001, 1.1,   1.704, 3,   1e4, 1e12};
    const double parameters[] = {h, 1000 / h, 40};
    g_autoptr(SalMachine) machine = compile(spelling->formula, h, parameters);
    for (size_t p = 0; p < G_N_ELEMENTS(shares); p++) {
        const double x = shares[p] * h;
        double exact[3], one[3], many[3];
        SalInterval bounds[3];
        g_test_message("%s at %g*%g", spelling->formula, shares[p], h);
        find_exact(spelling->kind, parameters, x, exact);
        sal_machine_run(machine, 0, &x, one);
        sal_machine_run_many(machine, 0, &x, 1, many);
        const SalInterval box = sal_interval(x * (1 - 1e-7), x * (1 + 1e-7));
        sal_machine_run_intervals(machine, sal_interval(0, 0), &box, bounds);
        for (size_t i = 0; i < 3; i++) {
            const double scale = pow(parameters[1], i);
            assert_near(one[i], exact[i], 1e-11 * scale);
            assert_near(many[i], exact[i], 1e-11 * scale);
            g_assert_false(bounds[i].broken);
            g_assert_cmpfloat(bounds[i].lo, <=, exact[i] + 1e-11 * scale);
            g_assert_cmpfloat(bounds[i].hi, >=, exact[i] - 1e-11 * scale);
            g_assert_cmpfloat(bounds[i].hi - bounds[i].lo, <, 0.01 * scale);
        }
    }
}

static void test_spellings(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++) {
        check_spelling(&spellings[i], 3e9);
        check_spelling(&spellings[i], 2e-12);
    }
}

/* With n = 1 the slope at 0 decides whether a population can invade. */
static void test_hill_slope_at_zero(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++) {
        if (spellings[i].kind != HILL || strchr(spellings[i].formula, 'n') == NULL)
            continue;
        g_autoptr(SalMachine) machine = compile(spellings[i].formula, 4, (double[]){4, 1, 1});
        double values[3];
        sal_machine_run(machine, 0, (double[]){0}, values);
        assert_relative(values[1], 0.25, 1e-15);
    }
}

/* A harvest that a Hill function turns on, with the two powers of x written as one. */
static void test_joined_powers(void)
{
    static const char *const formulas[] = {"x^(n + 1)/(h^n + x^n)", "x^41/(x^40 + H^40)"};
    for (size_t i = 0; i < G_N_ELEMENTS(formulas); i++) {
        g_autoptr(SalMachine) machine = compile(formulas[i], 3e9, (double[]){3e9, 1, 40});
        double values[3];
        sal_machine_run(machine, 0, (double[]){3e9}, values);
        assert_relative(values[0], 1.5e9, 1e-15);
        assert_relative(values[1], 10.5, 1e-14);
    }
}

static void test_gompertz_slope_near_zero(void)
{
    g_autoptr(SalMachine) machine = compile("x*ln(h/x)", 1, (double[]){1e12, 1, 1});
    double values[3];
    sal_machine_run(machine, 0, (double[]){1e-250}, values);
    assert_relative(values[1], 262 * G_LN10 - 1, 1e-14);
}

/* Overflow and underflow must not pass for a box on which the expression has no value. */
static void test_bounds_beyond_range(void)
{
    static const char *const formulas[] = {"exp(x) - exp(2*x)/exp(x)", "exp(-x)/exp(-x) - 1",
                                           "x^200/(1 + x^200 + x^199) - 1"};
    for (size_t i = 0; i < G_N_ELEMENTS(formulas); i++) {
        g_autoptr(SalMachine) machine = compile(formulas[i], 1, (double[]){1, 1, 1});
        SalInterval bounds[3];
        sal_machine_run_intervals(machine, sal_interval(0, 0), &(SalInterval){1e4, 2e4}, bounds);
        g_assert_cmpfloat(bounds[0].lo, <=, -1e-4);
        g_assert_cmpfloat(bounds[0].hi, >=, 0);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/spellings", test_spellings);
    g_test_add_func("/hill-slope-at-zero", test_hill_slope_at_zero);
    g_test_add_func("/joined-powers", test_joined_powers);
    g_test_add_func("/gompertz-slope-near-zero", test_gompertz_slope_near_zero);
    g_test_add_func("/bounds-beyond-range", test_bounds_beyond_range);
    return g_test_run();
}
