/* Observables against closed forms. Each model names its expression as an `output`. */
#include "analysis/observables/accumulator.h"
#include "support/support.h"

/* x = sin t and y = cos t, over one turn. */
#define CIRCLE "var x = 0\nvar y = 1\nx' = y\ny' = -x\ntime 2*pi\n"

/* x climbs from 1 to 3 and drops back at t = 2, 4 and 6; y counts the whole times. */
#define SAW                                                                                        \
    "var x = 1\nvar y = 0\nx' = 1\ny' = 0\nwhen x rises to 3: x = 1\nevery 1: y += 1\ntime 6.5\n"

/* x reaches 1 at t = 1 and slides there. */
#define SLIDE "var x = 0\nvar y = 1\nx' = if(x < 1, 1, -1)\ny' = 1\ntime 3\n"

typedef struct {
    const char *name, *model, *expression;
    SalReduction reduction;
    size_t rule;
    double value;
} Example;

static const Example examples[] = {
    {.name = "mean-of-square",
     .model = CIRCLE,
     .expression = "x^2",
     .reduction = SAL_REDUCE_MEAN,
     .value = 0.5},
    {.name = "peak-inside-step",
     .model = CIRCLE,
     .expression = "x",
     .reduction = SAL_REDUCE_PEAK,
     .value = 1},
    {.name = "trough-of-sum",
     .model = CIRCLE,
     .expression = "x + y",
     .reduction = SAL_REDUCE_TROUGH,
     .value = -M_SQRT2},
    {.name = "faster-than-steps",
     .model = CIRCLE,
     .expression = "sin(40*t)^2",
     .reduction = SAL_REDUCE_INTEGRAL,
     .value = M_PI},
    {.name = "brief-excursion",
     .model = CIRCLE,
     .expression = "if(x > cos(0.01), 1, 0)",
     .reduction = SAL_REDUCE_INTEGRAL,
     .value = 0.02},
    {.name = "kink",
     .model = CIRCLE,
     .expression = "abs(y)",
     .reduction = SAL_REDUCE_INTEGRAL,
     .value = 4},
    {.name = "no-value",
     .model = CIRCLE,
     .expression = "sqrt(x)",
     .reduction = SAL_REDUCE_HIGHEST,
     .value = NAN},
    {.name = "before-jump",
     .model = SAW,
     .expression = "x",
     .reduction = SAL_REDUCE_HIGHEST,
     .value = 3},
    {.name = "after-jump",
     .model = SAW,
     .expression = "x - t",
     .reduction = SAL_REDUCE_LOWEST,
     .value = -5},
    {.name = "yield",
     .model = SAW,
     .expression = "x^2",
     .reduction = SAL_REDUCE_YIELD,
     .value = 24 / 6.5},
    {.name = "rate",
     .model = SAW,
     .expression = "0",
     .reduction = SAL_REDUCE_RATE,
     .rule = 1,
     .value = 6 / 6.5},
    {.name = "count", .model = SAW, .expression = "0", .reduction = SAL_REDUCE_COUNT, .value = 3},
    {.name = "first", .model = SAW, .expression = "0", .reduction = SAL_REDUCE_FIRST, .value = 2},
    {.name = "never",
     .model = CIRCLE "when x rises to 2: x = 0\n",
     .expression = "0",
     .reduction = SAL_REDUCE_FIRST,
     .value = NAN},
    {.name = "total",
     .model = SAW,
     .expression = "x*t",
     .reduction = SAL_REDUCE_TOTAL,
     .value = 36},
    {.name = "final", .model = SAW, .expression = "x*y", .reduction = SAL_REDUCE_FINAL, .value = 9},
    {.name = "kink-while-sliding",
     .model = SLIDE,
     .expression = "y*max(1 - x, 0)",
     .reduction = SAL_REDUCE_INTEGRAL,
     .value = 2.0 / 3},
};

/* Window 0 is the whole run. Window 1 is restarted inside each step, and its parts are joined. */
typedef struct {
    SalJob job;
    bool has_begun;
    SalAccumulator *accumulator;
    SalTally *joined;
} Run;

static bool next(void *data, size_t lane, SalJob *job)
{
    Run *run = data;
    *job = run->job;
    return !run->has_begun && (run->has_begun = true);
}

static SalVerdict step(void *data, SalLane *lane, double from, double to)
{
    Run *run = data;
    double length = 0;
    const SalDense *curves = sal_lane_get_curves(lane, &length);
    const double end = (to - from) / length;
    sal_accumulator_add_flow(run->accumulator, curves, from, length, 0, end / 3);
    sal_tally_join(run->joined, sal_accumulator_tally(run->accumulator, 1));
    sal_accumulator_restart(run->accumulator, 1);
    sal_accumulator_add_flow(run->accumulator, curves, from, length, end / 3, end);
    return SAL_CONTINUE;
}

static void impulse(void *data, SalLane *lane, size_t rule, const double *before,
                    const double *after)
{
    sal_accumulator_add_impulse(((Run *)data)->accumulator, rule, sal_lane_time(lane), before,
                                after);
}

static void test_example(const void *data)
{
    const Example *example = data;
    g_autofree char *text = g_strconcat(example->model, "output E = ", example->expression, NULL);
    g_autoptr(SalModel) model = test_model(text);
    const SalObservable extra = {example->reduction, model->outputs[0].expr, example->rule};
    g_autoptr(SalObservables) observables = sal_observables_new(model, &extra, 1);
    g_autoptr(SalAccumulator) accumulator = sal_accumulator_new(observables, 2);
    g_autofree SalTally *joined = sal_tally_new(observables);
    g_autoptr(SalSystem) system = sal_system_new(model, NULL);
    g_autoptr(SalSolver) solver = sal_solver_new(system, SAL_ISA_SCALAR, 1e-12);
    g_autoptr(SalValues) values = sal_values_new(model);
    double start[2], observed[5];
    sal_values_get_start(values, model, start);

    Run run = {.job = {.parameters = values->slots,
                       .start = start,
                       .to = sal_graph_evaluate(model->graph, model->span, NULL, NULL, 0)},
               .accumulator = accumulator,
               .joined = joined};
    sal_accumulator_start(accumulator, values->slots);
    sal_solver_run(solver, &(SalClient){.next = next, .step = step, .impulse = impulse}, &run,
                   NULL);
    sal_tally_join(joined, sal_accumulator_tally(accumulator, 1));

    const SalTally *tallies[] = {sal_accumulator_tally(accumulator, 0), joined};
    for (size_t k = 0; k < G_N_ELEMENTS(tallies); k++) {
        sal_tally_read(tallies[k], observed);
        if (isnan(example->value))
            g_assert_true(isnan(observed[sal_n_standard_observables(2)]));
        else
            assert_relative(observed[sal_n_standard_observables(2)], example->value, 1e-7);
        if (g_str_equal(example->model, SAW)) {
            assert_relative(sal_observed_means(observed)[0], 12.625 / 6.5, 1e-12);
            assert_relative(sal_observed_yields(observed, 2)[1], -6 / 6.5, 1e-12);
        }
    }
}

static void test_equilibrium(void)
{
    g_autoptr(SalModel) model = test_model(SAW "output E = x*y");
    const SalObservable extra[] = {{.reduction = SAL_REDUCE_PEAK, .expr = model->outputs[0].expr},
                                   {.reduction = SAL_REDUCE_RATE}};
    g_autoptr(SalObservables) observables = sal_observables_new(model, extra, 2);
    g_autoptr(SalAccumulator) accumulator = sal_accumulator_new(observables, 1);
    const double expected[] = {2, 3, 0, 0, 6, 0};
    double observed[G_N_ELEMENTS(expected)];
    g_assert_cmpuint(sal_observables_count(observables), ==, G_N_ELEMENTS(expected));
    sal_accumulator_start(accumulator, NULL);
    sal_accumulator_read_equilibrium(accumulator, expected, observed);
    g_assert_cmpmem(observed, sizeof observed, expected, sizeof expected);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    for (size_t i = 0; i < G_N_ELEMENTS(examples); i++) {
        g_autofree char *path = g_strconcat("/accumulator/", examples[i].name, NULL);
        g_test_add_data_func(path, &examples[i], test_example);
    }
    g_test_add_func("/accumulator/equilibrium", test_equilibrium);
    return g_test_run();
}
