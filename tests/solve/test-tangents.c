/* Tangents and sensitivities: against differences of whole runs, and against closed forms. */
#include "solve/run.h"

#define N_PARAMETERS 2
#define N_TANGENTS (2 + N_PARAMETERS)

/* The tangents by both starts and both parameters, against central differences. */
static void test_differences(const void *text)
{
    g_autoptr(SalModel) model = test_model(text);
    g_autoptr(SalValues) values = sal_values_new(model);
    const SalSystemSpec spec = {.n_tangents = N_TANGENTS,
                                .sensitivities = (size_t[]){1, 0},
                                .n_sensitivities = N_PARAMETERS};
    g_autoptr(SalSystem) system = sal_system_new(model, &spec);
    double start[2 + 2 * N_TANGENTS] = {0, 0, 1, 0, 0, 1};
    sal_values_get_start(values, model, start);
    const SalJob job = {.parameters = values->slots, .start = start, .to = model_span(model)};
    const Result middle = run_system(system, SAL_ISA_SCALAR, 1e-13, &job);
    g_assert_cmpint(middle.outcome.status, ==, SAL_STATUS_DONE);

    double *const varied[] = {&start[0], &start[1], &values->slots[1], &values->slots[0]};
    for (size_t k = 0; k < N_TANGENTS; k++) {
        const double value = *varied[k], gap = 1e-6;
        *varied[k] = value + gap;
        const Result above = run_system(system, SAL_ISA_SCALAR, 1e-13, &job);
        *varied[k] = value - gap;
        const Result below = run_system(system, SAL_ISA_SCALAR, 1e-13, &job);
        *varied[k] = value;
        for (size_t i = 0; i < 2; i++) {
            const double slope = (above.state[i] - below.state[i]) / (2 * gap);
            assert_near(middle.state[2 + 2 * k + i], slope, 1e-6 * (1 + fabs(slope)));
        }
    }
}

/* A run with the unit matrix for tangents. */
static Result run_with_matrix(const SalModel *model, SalIsa isa)
{
    const size_t n = model->n_variables;
    g_autoptr(SalValues) values = sal_values_new(model);
    g_autoptr(SalSystem) system = sal_system_new(model, &(SalSystemSpec){.n_tangents = n});
    double start[MAX_SIZE] = {0};
    sal_values_get_start(values, model, start);
    for (size_t k = 0; k < n; k++)
        start[sal_system_tangent_offset(system, k) + k] = 1;
    const SalJob job = {.parameters = values->slots, .start = start, .to = model_span(model)};
    const Result result = run_system(system, isa, 0, &job);
    g_assert_cmpint(result.outcome.status, ==, SAL_STATUS_DONE);
    return result;
}

static double matrix_entry(const Result *result, size_t n, size_t row, size_t column)
{
    return result->state[n * (column + 1) + row];
}

/* Measles after a pulse of vaccine. On the face I = 0, S = 1 - (1 - S0)*exp(-m*t), and the tangent
 * of I falls by 40 powers of ten before it recovers. */
static void test_trough_on_a_face(void)
{
    g_autoptr(SalModel) model =
        test_model("var S = 0.001, I = 0, R = 0.999\nS' = 0.02*(1 - S) - 1800*S*I\n"
                   "I' = 1800*S*I - 100*I\nR' = 99.98*I - 0.02*R\ntime 5.5");
    const double integral = 5.5 + 0.999 * expm1(-0.02 * 5.5) / 0.02;
    for (SalIsa isa = 0; isa < SAL_N_ISAS; isa++) {
        if (!sal_isa_is_available(isa))
            continue;
        const Result result = run_with_matrix(model, isa);
        assert_relative(matrix_entry(&result, 3, 1, 1), exp(1800 * integral - 550), 1e-7);
        assert_relative(matrix_entry(&result, 3, 0, 0), exp(-0.11), 1e-9);
        assert_relative(matrix_entry(&result, 3, 2, 2), exp(-0.11), 1e-9);
        g_assert_cmpfloat(matrix_entry(&result, 3, 1, 0), ==, 0);
        g_assert_cmpfloat(matrix_entry(&result, 3, 1, 2), ==, 0);
    }
}

/* The state alone would allow a first step that is far too long for the tangent. Wherever such an
 * attempt ends, even where the growth rate is 0, its end must not pass for the tangent's size. */
static void test_unstable_first_attempt(void)
{
    for (int i = 0; i < 60; i++) {
        g_autofree char *text = g_strdup_printf("var S = 0.0255, I = 0\nS' = 0.02*(1 - S) - "
                                                "1800*S*I\nI' = 1800*S*I - 100*I\ntime %d/20",
                                                20 + i);
        g_autoptr(SalModel) model = test_model(text);
        const double t = model_span(model), integral = t + 0.9745 * expm1(-0.02 * t) / 0.02;
        const Result result = run_with_matrix(model, SAL_ISA_SCALAR);
        assert_relative(matrix_entry(&result, 2, 1, 1), exp(1800 * integral - 100 * t), 1e-7);
    }
}

/* Two stages in units 1e18 apart. Their block is exp(∫g) times that of a symmetric exchange. */
static void test_trough_of_a_set(void)
{
    g_autoptr(SalModel) model = test_model(
        "var g = -20, E = 0, I = 0\ng' = 1 - 1e9*E\nE' = g*E + 1e-18*I/40\nI' = g*I + 1e18*E/40\n"
        "time 40");
    const Result result = run_with_matrix(model, SAL_ISA_SCALAR);
    assert_relative(matrix_entry(&result, 3, 1, 1), cosh(1), 1e-7);
    assert_relative(matrix_entry(&result, 3, 2, 1), 1e18 * sinh(1), 1e-7);
    assert_relative(matrix_entry(&result, 3, 1, 2), 1e-18 * sinh(1), 1e-7);
}

static void test_stiff(void)
{
    g_autoptr(SalModel) model =
        test_model("var x = 0.5, z = 0.1, w = 0\nx' = x*(1 - x)\nz' = 1e7*(x - z) + w\n"
                   "w' = w*(z - 5)\nat 1: x *= 0.7\ntime 2");
    const Result result = run_with_matrix(model, SAL_ISA_SCALAR);
    const double first = 1 + 0.5 * expm1(1), second = 1 + 0.35 * G_E / first * expm1(1);
    const double slope = 0.7 * exp(2) / (first * first * second * second);
    assert_relative(matrix_entry(&result, 3, 0, 0), slope, 1e-8);
    assert_relative(matrix_entry(&result, 3, 1, 0), slope, 1e-6);
    assert_relative(matrix_entry(&result, 3, 2, 2), first * second * exp(-10), 1e-6);
    assert_near(matrix_entry(&result, 3, 1, 1), 0, 1e-12);
    g_assert_cmpfloat(matrix_entry(&result, 3, 2, 0), ==, 0);
    g_assert_cmpfloat(matrix_entry(&result, 3, 0, 1), ==, 0);
    g_assert_true(result.outcome.was_stiff);
    g_assert_cmpuint(result.outcome.n_steps, <, 1000);
}

typedef struct {
    const char *name, *model;
    double growth; /* the logarithm of the factor by which the second variable's tangent grows */
} Invasion;

static const Invasion invasions[] = {
    {.name = "/transverse/trough",
     .model = "var g = -100, I = 0\ng' = 1 - I\nI' = g*I\ntime 201",
     .growth = 100.5},
    {.name = "/transverse/peak",
     .model = "var g = 100, I = 0\ng' = -1 - I\nI' = g*I\nevery 1: I *= 1e-30; g -= I\ntime 100",
     .growth = 5000 - 3000 * G_LN10},
    {.name = "/transverse/delay",
     .model = "var g = 0, I = 0\ng' = I(t - 1)\nI' = -2*I + 3*exp(1)*I(t - 1)\ntime 2000",
     /* The leading root is 1, and its residue is (1 + 3*(e - 1))/4 for a constant past. */
     .growth = 2000 + 0.430945294282},
};

typedef struct {
    SalJob job;
    bool has_begun;
    double growth;
} Invader;

static bool next_invader(void *data, size_t lane, SalJob *job)
{
    Invader *invader = data;
    *job = invader->job;
    const bool is_first = !invader->has_begun;
    invader->has_begun = true;
    return is_first;
}

static void finish_invader(void *data, SalLane *lane, const SalOutcome *outcome)
{
    g_assert_cmpint(outcome->status, ==, SAL_STATUS_DONE);
    g_assert_cmpfloat(sal_lane_state(lane)[2], ==, 0);
    ((Invader *)data)->growth = log(sal_lane_state(lane)[3]) + sal_lane_tangent_log_scale(lane, 0);
}

static void test_transverse(const void *data)
{
    const Invasion *invasion = data;
    g_autoptr(SalModel) model = test_model(invasion->model);
    g_autoptr(SalValues) values = sal_values_new(model);
    const SalSystemSpec spec = {.n_tangents = 1, .transverse = (bool[]){false, true}};
    g_autoptr(SalSystem) system = sal_system_new(model, &spec);
    g_autoptr(SalSolver) solver = sal_solver_new(system, SAL_ISA_SCALAR, 0);
    double start[] = {0, 0, 0, 1};
    sal_values_get_start(values, model, start);
    Invader invader = {.job = {.start = start, .to = model_span(model)}};
    sal_solver_run(solver, &(SalClient){.next = next_invader, .done = finish_invader}, &invader,
                   NULL);
    assert_near(invader.growth, invasion->growth, 1e-6);
}

#define PAIR "param p = 0.7, q = 1\nvar x = 0.4\nvar y = 0.2\ntime 4.3\n"

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_data_func("/differences/curved-set",
                         PAIR "x' = x*(q - y)\ny' = y*x\n"
                              "when x*y + t/50 rises to p: x = x^2/(1 + p + x^2); y *= p*cos(x)/2",
                         test_differences);
    g_test_add_data_func(
        "/differences/schedule",
        PAIR "x' = x*(q - y)\ny' = x - y + sin(t)\nevery p from q*p/3: x *= y/(1 + y^2)",
        test_differences);
    g_test_add_data_func("/differences/switch", PAIR "x' = y\ny' = if(x + y > p - 1, -1, 2*q - x)",
                         test_differences);
    g_test_add_data_func("/differences/sliding",
                         PAIR "x' = y\ny' = -x - if(y > p, 0.5, -0.5) + 0.3*q*y", test_differences);
    g_test_add_data_func("/differences/stepped-guard",
                         PAIR "x' = 1\ny' = -x*y\nwhen heav(x - p) rises to 0.5: x = y; y += q/10",
                         test_differences);
    g_test_add_data_func("/differences/listed-times",
                         PAIR "x' = -y\ny' = x\nat 3*q, p, p + q: x *= 1 + y", test_differences);
    g_test_add_data_func("/differences/tank-that-runs-dry",
                         PAIR "x' = -p*sqrt(x)\ny' = q*y*sqrt(x) + 1", test_differences);
    g_test_add_data_func("/differences/levels-that-meet",
                         PAIR "let f = sign(x - y)*sqrt(abs(x - y))\nx' = -p*f\ny' = q*f",
                         test_differences);
    g_test_add_data_func("/differences/zero-over-zero",
                         PAIR "let u = x - p\nx' = q\ny' = if(u > 0, u/(1 - exp(-u)), 2)",
                         test_differences);
    g_test_add_func("/trough/on-a-face", test_trough_on_a_face);
    g_test_add_func("/trough/of-a-set", test_trough_of_a_set);
    g_test_add_func("/trough/unstable-first-attempt", test_unstable_first_attempt);
    g_test_add_func("/stiff", test_stiff);
    for (size_t i = 0; i < G_N_ELEMENTS(invasions); i++)
        g_test_add_data_func(invasions[i].name, &invasions[i], test_transverse);
    return g_test_run();
}
