/* What every stepper must do. The third is this file's own, of another kind and another degree: it
 * shows that the solver asks nothing of a stepper beyond solve/stepper.h. */
#include <gsl/gsl_statistics_double.h>

#include "solve/lane.h"
#include "solve/run.h"

#define PICARD_DEGREE 12
#define PICARD_ITERATIONS 40

static void *create_picard(SalSolver *solver)
{
    return solver;
}

static void destroy_picard(void *workspace)
{
}

/* Replaces each curve by the integral of the field along them, and returns the greatest change. */
static double iterate_picard(SalLane *lane, double from, double length, SalDense *curves)
{
    const size_t size = lane->system->size;
    double rates[MAX_SIZE], values[MAX_SIZE][PICARD_DEGREE + 1], change = 0;
    for (size_t j = 0; j <= PICARD_DEGREE; j++) {
        const double s = sal_dense_node(PICARD_DEGREE, j), t = from + s * length;
        for (size_t i = 0; i < size; i++)
            lane->registers[i] = sal_dense_at(&curves[i], s);
        for (size_t k = 0; k < lane->system->n_delayed_values; k++)
            lane->registers[size + k] = sal_memory_read(&lane->memory, k, t, from, from + length);
        *lane->time = t;
        sal_lane_evaluate(lane, rates);
        for (size_t i = 0; i < size; i++)
            values[i][j] = length * rates[i];
    }
    for (size_t i = 0; i < size; i++) {
        const SalDense slope = sal_dense_fit(PICARD_DEGREE, values[i]), old = curves[i];
        for (size_t j = 0; j <= PICARD_DEGREE; j++)
            values[i][j] = sal_dense_integral(&slope, sal_dense_node(PICARD_DEGREE, j));
        curves[i] = sal_dense_fit(PICARD_DEGREE, values[i]);
        curves[i].start = old.start;
        const double size_now = fabs(old.start) + fabs(curves[i].terms[0]);
        change += (fabs(curves[i].terms[0] - old.terms[0]) +
                   ldexp(fabs(curves[i].terms[PICARD_DEGREE - 1]), -2 * PICARD_DEGREE)) /
                  sal_weight_unit(sal_lane_weight(lane, i, length), size_now);
    }
    return change;
}

static uint64_t attempt_picard(void *workspace, uint64_t lanes)
{
    SalSolver *solver = workspace;
    SAL_EACH_MEMBER (lanes, l) {
        SalLane *lane = &solver->lanes[l];
        const double from = *sal_lane_row(lane, SAL_ROW_TIME);
        const double left = *sal_lane_row(lane, SAL_ROW_STOP) - from;
        double *wanted = sal_lane_row(lane, SAL_ROW_WANTED), error = 0;
        const double length = fmin(fmin(*wanted, *sal_lane_row(lane, SAL_ROW_LONGEST)), left);
        *sal_lane_row(lane, SAL_ROW_LENGTH) = length;
        if (lane->memory.longest > 0)
            sal_lane_draft_step(lane);

        SalDense curves[MAX_SIZE] = {0};
        for (size_t i = 0; i < solver->system->size; i++)
            curves[i] = (SalDense){.start = *sal_lane_cell(lane, solver->batch.state, i)};
        for (int i = 0; i < PICARD_ITERATIONS; i++)
            error = iterate_picard(lane, from, length, curves) / solver->batch.tolerance;
        for (size_t i = 0; i < solver->system->size; i++)
            sal_lane_put_curve(lane, i, &curves[i]);
        *wanted = error <= 1 ? fmax(*wanted, 1.5 * length) : length / 4;
        *sal_lane_row(lane, SAL_ROW_AT_STOP) = length == left;
        *sal_lane_row(lane, SAL_ROW_ERROR) = error;
        *sal_lane_row(lane, SAL_ROW_TRIGGER) = SAL_UNSURE_TRIGGER;
        *sal_lane_row(lane, SAL_ROW_STEPS) += 1;
    }
    return lanes;
}

static size_t find_undefined_picard(void *workspace, size_t lane)
{
    const SalSolver *solver = workspace;
    return isnan(*sal_lane_row(&solver->lanes[lane], SAL_ROW_ERROR)) ? 0 : SAL_NONE;
}

static const SalStepper picard_stepper = {
    .degree = PICARD_DEGREE,
    .create = create_picard,
    .destroy = destroy_picard,
    .attempt = attempt_picard,
    .find_undefined = find_undefined_picard,
};

typedef struct {
    const char *name;
    const SalStepper *stepper;
    double end_order; /* of the error at the end of a run */
    double longest;   /* the longest step in the tests of order, whose errors are above rounding */
} Subject;

static const Subject subjects[] = {
    {.name = "dop853", .stepper = &sal_dop853_stepper, .end_order = 8, .longest = 1},
    {.name = "radau", .stepper = &sal_radau_stepper, .end_order = 13, .longest = 3.4},
    {.name = "picard", .stepper = &picard_stepper, .end_order = 12, .longest = 4.4},
};

static Result run_with(const Subject *subject, const char *text, const SalSystemSpec *spec)
{
    g_autoptr(SalModel) model = test_model(text);
    g_autoptr(SalValues) values = sal_values_new(model);
    g_autoptr(SalSystem) system = sal_system_new(model, spec);
    g_autoptr(SalSolver) solver =
        sal_solver_new_with_steppers(system, SAL_ISA_SCALAR, 0, subject->stepper, NULL);
    Result result = {0};
    sal_values_get_start(values, model, result.state);
    for (size_t k = 0; spec != NULL && k < spec->n_tangents; k++)
        result.state[sal_system_tangent_offset(system, k) + k] = 1;
    const SalJob job = {.start = result.state, .to = model_span(model), .max_steps = 100000};
    result.outcome = sal_solver_run_one(solver, &job, result.state, NULL);
    return result;
}

static void test_exact(const void *subject)
{
    const struct {
        const char *model;
        double end;
    } examples[] = {
        {.model = "var x = 0.01\nx' = x*(1 - x)\ntime 7", .end = 1 / (1 + 99 * exp(-7))},
        {.model = "var x = 0\nx' = sin(t) - x\ntime 9", .end = (sin(9) - cos(9) + exp(-9)) / 2},
        {.model = "var x = 1\nx' = x\nwhen x rises to 2: x = 1\ntime 3", .end = exp(3) / 16},
        {.model = "var x = 1\nx' = x\nwhen x^2 rises to 4: x = 1\ntime 3", .end = exp(3) / 16},
        {.model = "var x = 1\nx' = -x(t - 1)\ntime 4", .end = 5.0 / 24},
        {.model = "var x = 0.5\nx' = -2*sign(x - sin(t))\ntime 9", .end = sin(9)},
        {.model = "var x = 1\nx' = x*(t - 10)\ntime 20", .end = 1},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(examples); i++) {
        g_test_message("%s", examples[i].model);
        const Result result = run_with(subject, examples[i].model, NULL);
        g_assert_cmpint(result.outcome.status, ==, SAL_STATUS_DONE);
        assert_relative(result.state[0], examples[i].end, 1e-8);
    }
}

static void test_backward(const void *subject)
{
    const Result result =
        run_with(subject, "var x = 1\nx' = x + t\ntime 2", &(SalSystemSpec){.backward = true});
    assert_relative(result.state[0], 2 * exp(-2) + 1, 1e-9);
}

static void test_integral_and_tangent(const void *subject)
{
    const char *text = "var x = 1\nx' = -x^2\ntime 9";
    g_autoptr(SalModel) model = test_model(text);
    g_autoptr(SalGraph) graph = sal_graph_copy(model->graph);
    const SalExpr x = sal_graph_variable(graph, 0);
    const SalSystemSpec spec = {
        .graph = graph, .integrands = &x, .n_integrands = 1, .n_tangents = 1};
    const Result result = run_with(subject, text, &spec);
    assert_relative(result.state[1], log(10), 1e-9);
    assert_relative(result.state[2], 0.01, 1e-8);
}

static void test_failing_field(const void *subject)
{
    const Result undefined =
        run_with(subject, "var x = 1\nx' = 1 + 1e-9*sqrt(2 - t)\ntime 3", NULL);
    g_assert_cmpint(undefined.outcome.status, ==, SAL_STATUS_UNDEFINED);
    assert_relative(undefined.outcome.time, 2.0, 1e-9);
    assert_relative(undefined.state[0], 3.0, 1e-8);

    const Result blown = run_with(subject, "var x = 1\nx' = x^2\ntime 3", NULL);
    g_assert_cmpint(blown.outcome.status, ==, SAL_STATUS_BLOW_UP);
    assert_relative(blown.outcome.time, 1.0, 1e-8);
}

/* The greatest errors in a circular motion, at the ends of steps and inside them. */
typedef struct {
    SalJob job;
    bool has_begun;
    double at_ends, inside;
} Errors;

#define CENTRE 1000

static bool next_once(void *data, size_t lane, SalJob *job)
{
    Errors *errors = data;
    *job = errors->job;
    const bool is_first = !errors->has_begun;
    errors->has_begun = true;
    return is_first;
}

static double error_at(SalLane *lane, double t)
{
    double state[2];
    sal_lane_interpolate(lane, t, state);
    return hypot(state[0] - CENTRE - cos(t), state[1] - CENTRE + sin(t));
}

static SalVerdict measure_step(void *data, SalLane *lane, double from, double to)
{
    Errors *errors = data;
    errors->at_ends = fmax(errors->at_ends, error_at(lane, to));
    for (int i = 1; i < 10; i++)
        errors->inside = fmax(errors->inside, error_at(lane, from + (to - from) * i / 10));
    return SAL_CONTINUE;
}

#define N_LENGTHS 5

static double fit_order(const double *lengths, const double *errors)
{
    return gsl_stats_covariance(lengths, 1, errors, 1, N_LENGTHS) /
           gsl_stats_variance(lengths, 1, N_LENGTHS);
}

/* The centre is far from 0, so that the tolerance leaves the length of steps to the job's bound. */
static void test_order(const void *data)
{
    const Subject *subject = data;
    g_autoptr(SalModel) model =
        test_model("x' = y - " G_STRINGIFY(CENTRE) "\ny' = " G_STRINGIFY(CENTRE) " - x");
    g_autoptr(SalSystem) system = sal_system_new(model, NULL);
    g_autoptr(SalSolver) solver =
        sal_solver_new_with_steppers(system, SAL_ISA_SCALAR, 1e-7, subject->stepper, NULL);
    double lengths[N_LENGTHS], at_ends[N_LENGTHS], inside[N_LENGTHS];
    for (size_t i = 0; i < N_LENGTHS; i++) {
        const double length = subject->longest * pow(0.9, i);
        Errors errors = {
            .job = {.start = (double[]){CENTRE + 1, CENTRE}, .to = 400, .longest_step = length}};
        sal_solver_run(solver, &(SalClient){.next = next_once, .step = measure_step}, &errors,
                       NULL);
        lengths[i] = log(length);
        at_ends[i] = log(errors.at_ends);
        inside[i] = log(errors.inside);
        g_test_message("%g: %g, %g", length, errors.at_ends, errors.inside);
    }
    g_assert_cmpfloat(fit_order(lengths, at_ends), >, subject->end_order - 0.5);
    g_assert_cmpfloat(fit_order(lengths, inside), >, subject->stepper->degree - 0.5);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        GTestDataFunc run;
    } tests[] = {
        {.name = "exact", .run = test_exact},
        {.name = "backward", .run = test_backward},
        {.name = "integral-and-tangent", .run = test_integral_and_tangent},
        {.name = "failing-field", .run = test_failing_field},
        {.name = "order", .run = test_order},
    };
    test_init(&argc, &argv);
    for (size_t s = 0; s < G_N_ELEMENTS(subjects); s++) {
        for (size_t i = 0; i < G_N_ELEMENTS(tests); i++) {
            g_autofree char *path = g_strdup_printf("/%s/%s", subjects[s].name, tests[i].name);
            g_test_add_data_func(path, &subjects[s], tests[i].run);
        }
    }
    return g_test_run();
}
