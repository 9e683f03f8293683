/* Which variables are taken for populations. */
#include "solve/run.h"

typedef struct {
    const char *model;
    const char *populations; /* a letter for each variable: y or n */
} Example;

static const Example examples[] = {
    {.model = "x' = x - x^2", .populations = "y"},
    {.model = "x' = 1 - x", .populations = "n"},
    {.model = "param K = 9\nx' = x*ln(K/x)", .populations = "y"},
    {.model = "param p = 0.75\nx' = x^p - x", .populations = "y"},
    {.model = "param p = -1\nx' = x^p - x", .populations = "n"},
    {.model = "x' = x/x - x", .populations = "n"},
    {.model = "x' = sin(x)/x", .populations = "n"},
    {.model = "param a = 1, b = 1\nx' = a - b*exp(x)", .populations = "n"},
    {.model = "param b = 2\nx' = 1 - b/(b + x)", .populations = "y"},
    {.model = "param h = 2, n = 3\nx' = 1/(1 + (h/x)^n) - x", .populations = "y"},
    {.model = "x' = x - x*y/(x + y)\ny' = x*y/(x + y) - y", .populations = "yy"},
    {.model = "x' = x/(x + y)\ny' = 1 - y", .populations = "yn"},
    {.model = "x' = x(t - 1)*exp(-x(t - 1)) - x", .populations = "y"},
    {.model = "S' = 1 - S*I\nE' = S*I - E\nI' = E - I\nR' = S + I - R", .populations = "nyyn"},
};

static void check(const char *text, const char *populations)
{
    g_autoptr(SalModel) model = test_model(text);
    g_autoptr(SalSystem) system = sal_system_new(model, NULL);
    g_autoptr(GString) found = g_string_new(NULL);
    for (size_t i = 0; i < model->n_variables; i++)
        g_string_append_c(found, sal_system_is_population(system, i) ? 'y' : 'n');
    g_test_message("%s", text);
    g_assert_cmpstr(found->str, ==, populations);
}

static void test_examples(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(examples); i++)
        check(examples[i].model, examples[i].populations);
}

static void test_many_stages(void)
{
    enum {
        N_STAGES = 40
    };
    g_autoptr(GString) text = g_string_new("food' = 1 - food*x0\n");
    g_autoptr(GString) populations = g_string_new("n");
    for (int i = 0; i < N_STAGES; i++) {
        g_string_append_printf(text, "x%d' = food*x%d - x%d\n", i, (i + 1) % N_STAGES, i);
        g_string_append_c(populations, 'y');
    }
    check(text->str, populations->str);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/examples", test_examples);
    g_test_add_func("/many-stages", test_many_stages);
    return g_test_run();
}
