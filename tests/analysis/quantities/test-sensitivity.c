/* Derivatives of measured quantities, against those of closed forms in the same parameters. */
#include "analysis/quantities/sensitivity.h"
#include "support/support.h"

#define DOSES "param k = 0.5, T = 2, D = 1.5\nx' = -k*x\nevery T: x += D\ntime 5\n"
#define HARVEST                                                                                    \
    "param r = 1.2, h = 0.8, p = 0.5, s = 0.1\nvar x = s\nx' = r*x*(1 - x)\n"                      \
    "let P = ln((1 - p*h)/(p*(1 - h)))/r\n"
#define CUT "when x rises to h: x *= p\n"
#define CYCLE                                                                                      \
    "param a = 4, w = 3\nvar x = 0.1\nvar y = 0\n"                                                 \
    "x' = x*(a - x^2 - y^2) - w*y\ny' = y*(a - x^2 - y^2) + w*x\n"
#define SEASONS "param a = 2, w = 3\nx' = 1 + cos(w*t) - a*x\nperiod 2*pi/w\n"
#define STAGES                                                                                     \
    "param b = 3, g = 2, T = 0.7, q = 0.9\nvar E = 0, I = 0.01, S = 0.5\nS' = 1 - S - b*S*I\n"     \
    "E' = b*S*I - E\nI' = E - g*I\nlet z = (sqrt((g - 1)^2 + 4*b) - g - 1)/2\n"

typedef struct {
    const char *name, *model, *measured, *exact;
    bool by_differences;
} Example;

static const Example examples[] = {
    {.name = "final",
     .model = DOSES,
     .measured = "final(x)",
     .exact = "D*(exp(-k*(5 - T)) + exp(-k*(5 - 2*T)))"},
    {.name = "integral", .model = DOSES, .measured = "integral(k*x) + final(x)", .exact = "2*D"},
    {.name = "total", .model = DOSES, .measured = "total(1, x*t)", .exact = "2*T*D*exp(-k*T)"},
    {.name = "moving-span",
     .model = "param k = 0.5, L = 3\nvar x = k\nx' = -k*x\ntime L\n",
     .measured = "integral(x)",
     .exact = "1 - exp(-k*L)"},
    {.name = "first",
     .model = HARVEST CUT,
     .measured = "first(1)",
     .exact = "ln(h*(1 - s)/(s*(1 - h)))/r"},
    {.name = "peak-after-jump",
     .model = DOSES,
     .measured = "peak(x)",
     .exact = "D/(1 - exp(-k*T))"},
    {.name = "time-above",
     .model = DOSES,
     .measured = "mean(x > 1)",
     .exact = "ln(D/(1 - exp(-k*T)))/(k*T)"},
    {.name = "period", .model = HARVEST CUT, .measured = "period()", .exact = "P"},
    {.name = "income",
     .model = HARVEST CUT,
     .measured = "r*yield(x) - s*rate(1)",
     .exact = "(r*h*(1 - p) - s)/P"},
    {.name = "cycle",
     .model = CYCLE,
     .measured = "peak(x + y)*period()",
     .exact = "sqrt(2*a)*2*pi/w"},
    {.name = "seasons",
     .model = SEASONS,
     .measured = "trough(x)",
     .exact = "1/a - 1/sqrt(a^2 + w^2)"},
    {.name = "conserved",
     .model = "param a = 1, b = 3, N = 5\nvar x = N, y = 0\nx' = b*y - a*x\ny' = a*x - b*y\n",
     .measured = "mean(y)",
     .exact = "N*a/(a + b)"},
    {.name = "invasion",
     .model = HARVEST "when x rises to h: x *= p; y *= s\nvar y = 1\ny' = y*(3*x - 1 - y)\n",
     .measured = "multiplier(y)",
     .exact = "s*exp(-P)*((1 - p*h)/(1 - h))^(3/r)"},
    {.name = "stages", .model = STAGES, .measured = "growth(E, I)", .exact = "z"},
    {.name = "pulsed-stages",
     .model = STAGES "every T: E *= q; I *= q\n",
     .measured = "multiplier(E, I)",
     .exact = "q*exp(z*T)"},
    {.name = "delay",
     .model = "param a = 0.5, L = 1\nx' = cos(t) - x - a*x(t - L)\nperiod 2*pi\n",
     .measured = "peak(x)",
     .exact = "1/sqrt((1 + a*cos(L))^2 + (1 - a*sin(L))^2)",
     .by_differences = true},
    {.name = "sliding",
     .model = "param h = 0.3, E = 2\nvar x = 0.9\nx' = x*(1 - x) - if(x > h, E*x, 0)\n",
     .measured = "mean(x > h)",
     .exact = "(1 - h)/E",
     .by_differences = true},
};

static SalSensitivity *derive(const SalModel *model, size_t quantity)
{
    g_autoptr(SalExploration) exploration = sal_exploration_new(model);
    const SalQuantitySpec spec =
        sal_quantity_spec(model, exploration, &model->quantities[quantity].expr, 1);
    return sal_sensitivity_compute(&spec, NULL, 0, NULL);
}

static void test_example(const void *data)
{
    const Example *example = data;
    g_autofree char *text = g_strdup_printf("%squantity measured = %s\nquantity exact = %s",
                                            example->model, example->measured, example->exact);
    g_autoptr(SalModel) model = test_model(text);
    g_autofree SalSensitivity *got = derive(model, 0), *want = derive(model, 1);
    assert_relative(got->reading.value, want->reading.value, 1e-7);
    for (size_t p = 0; p < model->n_parameters; p++) {
        assert_near(got->items[p].elasticity, want->items[p].elasticity,
                    3e-7 * (1 + fabs(want->items[p].elasticity)));
        g_assert_cmpint(got->items[p].is_variational, ==, !example->by_differences);
    }
}

/* With T = 2.5 the second dose falls on the end of the span, and any longer T loses it. */
static void test_no_derivative_at_a_jump(void)
{
    g_autoptr(SalModel) model =
        test_model("param T = 2.5, D = 2\nx' = 0\nevery T: x += D\ntime 5\nquantity q = final(x)");
    g_autofree SalSensitivity *got = derive(model, 0);
    g_assert_true(isnan(got->items[0].derivative));
    assert_relative(got->items[1].derivative, 2.0, 1e-8);
}

/* No delay is negative, so the differences are taken on one side. The slope of x(2) is -2/e². */
static void test_at_a_delay_of_zero(void)
{
    g_autoptr(SalModel) model =
        test_model("param L = 0\nvar x = 1\nx' = -x(t - L)\ntime 2\nquantity q = final(x)");
    g_autofree SalSensitivity *got = derive(model, 0);
    assert_relative(got->items[0].derivative, -2 * exp(-2), 1e-6);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    for (size_t i = 0; i < G_N_ELEMENTS(examples); i++) {
        g_autofree char *path = g_strconcat("/sensitivity/", examples[i].name, NULL);
        g_test_add_data_func(path, &examples[i], test_example);
    }
    g_test_add_func("/sensitivity/no-derivative-at-a-jump", test_no_derivative_at_a_jump);
    g_test_add_func("/sensitivity/at-a-delay-of-zero", test_at_a_delay_of_zero);
    return g_test_run();
}
