/* What holds of the solver beyond single results: order, limits, and the lanes. */
#include <gsl/gsl_statistics_double.h>

#include "model/gallery.h"
#include "solve/run.h"
#include "solve/trajectory.h"

#define N_LENGTHS 12

/* The error must fall as this power of the step. It also swings with the place of events within
 * steps, so the power is fitted. A loose tolerance leaves the length of steps to the job's bound.
 */
static void assert_order(const char *text, double exact, double order)
{
    g_autoptr(SalModel) model = test_model(text);
    double lengths[N_LENGTHS], errors[N_LENGTHS];
    for (size_t i = 0; i < N_LENGTHS; i++) {
        const SalJob job = {.to = model_span(model), .longest_step = pow(0.85, i)};
        const Result result = run_model(model, SAL_ISA_SCALAR, 1e-3, job);
        g_assert_cmpint(result.outcome.status, ==, SAL_STATUS_DONE);
        lengths[i] = log(job.longest_step);
        errors[i] = log(fabs(result.state[0] - exact));
    }
    const double slope = gsl_stats_covariance(lengths, 1, errors, 1, N_LENGTHS) /
                         gsl_stats_variance(lengths, 1, N_LENGTHS);
    g_assert_cmpfloat(slope, >, order - 0.5);
}

static void test_order_smooth(void)
{
    assert_order("var x = 1\nvar y = 0\nx' = y\ny' = -x\ntime 200", cos(200), 8);
}

/* The crossing is read from the dense output, whose order is 7. */
static void test_order_with_impulses(void)
{
    assert_order("var x = 0\nvar y = 1\nx' = y\ny' = -x\nwhen x falls to 0: y = -y\ntime 200",
                 fabs(sin(200)), 7);
}

/* y is sin(t) until it doubles at t = 1.3, and x gathers it with a delay that is no multiple of the
 * step. A step across the delayed jump would leave an error of the first order. */
static void test_order_across_delayed_jump(void)
{
    assert_order("var x = 0\nvar y = 0\nvar z = 1\nx' = y(t - 2.9)\ny' = z\nz' = -y\n"
                 "at 1.3: y *= 2; z *= 2\ntime 102.9",
                 1 + cos(1.3) - 2 * cos(100), 7);
}

static void test_tolerance_bounds_error(void)
{
    g_autoptr(SalModel) model = test_model("var x = 0.01\nx' = x*(1 - x)");
    for (int digits = 3; digits <= 13; digits++) {
        const double tolerance = pow(10, -digits);
        const Result result = run_model(model, SAL_ISA_SCALAR, tolerance, (SalJob){.to = 6});
        assert_relative(result.state[0], 1 / (1 + 99 * exp(-6)), 10 * tolerance);
    }
}

static void test_million_periods(void)
{
    g_autoptr(SalModel) model = test_model("var x = 0\nvar last = 0\nx' = 0\nlast' = 0\n"
                                           "every 0.1: x += 1; last = t");
    const Result result = run_model(model, SAL_ISA_SCALAR, 0, (SalJob){.to = 100000.05});
    g_assert_cmpfloat(result.state[0], ==, 1e6);
    assert_relative(result.state[1], 1e5, 4e-16);
}

#define N_JOBS 40

typedef struct {
    const SalModel *model;
    SalValues *values;
    size_t next, end;
    Result results[N_JOBS];
    double start[MAX_SIZE];
} Batch;

static bool next_in_batch(void *data, size_t lane, SalJob *job)
{
    Batch *batch = data;
    if (batch->next == batch->end)
        return false;
    const size_t id = batch->next++;
    sal_values_get_start(batch->values, batch->model, batch->start);
    batch->start[0] *= 1 - 0.003 * id;
    *job = (SalJob){.parameters = batch->values->slots,
                    .start = batch->start,
                    .id = id,
                    .to = model_span(batch->model) / (4.0137 + 0.1 * id)};
    return true;
}

static void finish_in_batch(void *data, SalLane *lane, const SalOutcome *outcome)
{
    Batch *batch = data;
    Result *result = &batch->results[sal_lane_job(lane)->id];
    result->outcome = *outcome;
    for (size_t i = 0; i < batch->model->n_variables; i++)
        result->state[i] = sal_lane_state(lane)[i];
}

static Batch *run_batch(const SalModel *model, const char *scenario, SalIsa isa, double tolerance,
                        size_t first)
{
    static const SalClient client = {.next = next_in_batch, .done = finish_in_batch};
    g_autoptr(SalValues) values = test_values(model, scenario);
    g_autoptr(SalSystem) system = sal_system_new(model, NULL);
    g_autoptr(SalSolver) solver = sal_solver_new(system, isa, tolerance);
    Batch *batch = g_new0(Batch, 1);
    *batch = (Batch){.model = model, .values = values, .next = first, .end = N_JOBS};
    g_assert_true(sal_solver_run(solver, &client, batch, NULL));
    batch->values = NULL;
    return batch;
}

/* Instruction sets round apart, and chaos magnifies that. So they must agree to nine digits, or to
 * well within the error that a looser run of one lane shows. Neighbours must change nothing. */
static void compare_lanes(const SalModel *model, const char *scenario, SalIsa isa, const Batch *one,
                          const Batch *loose)
{
    const size_t skipped = N_JOBS - 3;
    g_autofree Batch *all = run_batch(model, scenario, isa, 1e-12, 0);
    g_autofree Batch *few = run_batch(model, scenario, isa, 1e-12, skipped);
    for (size_t id = 0; id < N_JOBS; id++) {
        const Result *got = &all->results[id], *want = &one->results[id];
        g_assert_cmpint(got->outcome.status, ==, want->outcome.status);
        g_assert_cmpuint(got->outcome.n_impulses, ==, want->outcome.n_impulses);
        for (size_t i = 0; i < model->n_variables; i++) {
            const double error = fabs(loose->results[id].state[i] - want->state[i]);
            assert_near(got->state[i], want->state[i],
                        1e-9 * (1e-3 + fabs(want->state[i])) + error / 10);
            if (id >= skipped)
                g_assert_cmpfloat(got->state[i], ==, few->results[id].state[i]);
        }
    }
}

static void test_lanes(const void *name)
{
    g_autoptr(SalModel) model = test_model(name);
    for (size_t s = 0; s < MAX(1, model->n_scenarios); s++) {
        const char *scenario = s < model->n_scenarios ? model->scenarios[s].name : NULL;
        g_autofree Batch *one = run_batch(model, scenario, SAL_ISA_SCALAR, 1e-12, 0);
        g_autofree Batch *loose = run_batch(model, scenario, SAL_ISA_SCALAR, 1e-8, 0);
        for (SalIsa isa = SAL_ISA_PORTABLE; isa < SAL_N_ISAS; isa++)
            if (sal_isa_is_available(isa))
                compare_lanes(model, scenario, isa, one, loose);
    }
}

static void test_limits(void)
{
    g_autoptr(SalModel) model = test_model("var x = 1\nvar y = 0\nx' = y\ny' = -x");
    const Result result =
        run_model(model, SAL_ISA_SCALAR, 0, (SalJob){.to = 1e9, .max_steps = 900});
    g_assert_cmpint(result.outcome.status, ==, SAL_STATUS_TOO_LONG);
    g_assert_cmpuint(result.outcome.n_steps, <=, 1200);
    assert_near(result.state[0], cos(result.outcome.time), 1e-7);

    g_autoptr(SalModel) timed = test_model("param p = 1\nx' = 1\nevery p: x = 0");
    g_autoptr(SalSystem) system = sal_system_new(timed, NULL);
    const SalJob job = {.parameters = (double[]){-1}, .start = (double[]){0}, .to = 1};
    g_assert_cmpint(run_system(system, SAL_ISA_SCALAR, 0, &job).outcome.status, ==,
                    SAL_STATUS_BAD_TIMES);
}

static SalTrajectory *trace(const SalModel *model, SalTrajectorySpec spec,
                            GCancellable *cancellable)
{
    g_autoptr(SalSystem) system = sal_system_new(model, NULL);
    g_autoptr(SalSolver) solver = sal_solver_new(system, SAL_ISA_SCALAR, 0);
    spec.start = (double[]){0, 1};
    spec.ranges = (SalRange[]){{-1, 1}, {-1, 1}};
    return sal_trajectory_compute(solver, &spec, cancellable);
}

static void test_trajectory(void)
{
    g_autoptr(SalModel) model = test_model("x' = y\ny' = -x\nwhen x falls to 0: y = -y");
    g_autoptr(SalTrajectory) whole = trace(model, (SalTrajectorySpec){.to = 10}, NULL);
    size_t n_jumps = 0;
    for (size_t i = 0; i < whole->n_samples; i++)
        n_jumps += whole->samples[i].link == SAL_LINK_JUMP;
    g_assert_cmpuint(n_jumps, ==, 3);
    double state[2];
    for (int i = 0; i <= 1000; i++) {
        g_assert_true(sal_trajectory_state_at(whole, i / 100.0, state));
        assert_near(state[0], fabs(sin(i / 100.0)), 2e-3);
    }

    g_autoptr(SalTrajectory) cut =
        trace(model, (SalTrajectorySpec){.to = 5000, .max_samples = 2000}, NULL);
    g_assert_cmpuint(cut->n_samples, <=, 2000);
    g_assert_cmpfloat(cut->samples[cut->n_samples - 1].t, ==, 5000);
    g_assert_false(sal_trajectory_state_at(cut, 2500, state));
    assert_near(cut->envelope[cut->n_buckets / 2 * 2].hi, 1, 0.01);

    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    g_cancellable_cancel(cancellable);
    g_autoptr(SalTrajectory) none = trace(model, (SalTrajectorySpec){.to = 1e9}, cancellable);
    g_assert_cmpint(none->outcome.status, ==, SAL_STATUS_CANCELLED);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/order/smooth", test_order_smooth);
    g_test_add_func("/order/impulses", test_order_with_impulses);
    g_test_add_func("/order/delayed-jump", test_order_across_delayed_jump);
    g_test_add_func("/tolerance", test_tolerance_bounds_error);
    g_test_add_func("/million-periods", test_million_periods);
    g_test_add_func("/limits", test_limits);
    g_test_add_func("/trajectory", test_trajectory);

    for (size_t i = 0; i < sal_gallery_size(); i++) {
        g_autofree char *path = g_strconcat("/lanes/", sal_gallery_name(i), NULL);
        g_test_add_data_func(path, sal_gallery_name(i), test_lanes);
    }
    return g_test_run();
}
