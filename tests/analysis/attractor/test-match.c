/* Which starts reach the same attractor, and what a classification gives beyond its regime. */
#include "analysis/attractor/match.h"
#include "analysis/sweep/sweep.h"
#include "support/support.h"

typedef struct {
    const char *model;
    double start[2], same[2], other[2];
} Basins;

static const Basins basins[] = {
    /* The ranges are far wider than the distance between the equilibria. */
    {.model = "var x = 0 in [0, 300], y = 0 in [0, 300]\n"
              "x' = x*(1 - x - 1.5*y)\ny' = y*(1 - y - 1.4*x)",
     .start = {0.9, 0.1},
     .same = {200, 3},
     .other = {0.1, 0.9}},
    /* A tiny population that persists is not one that dies out. */
    {.model = "x' = x*(x/1e-12 - 1)*(1 - x/2e-12)\ny' = 1 - y",
     .start = {1.5e-12, 0},
     .same = {3e-12, 5},
     .other = {0.5e-12, 0}},
    /* Concentric cycles with the same period and the same means. */
    {.model = "let r = x^2 + y^2\nlet g = -(r - 1)*(r - 2)*(r - 4)/10\nx' = g*x - y\ny' = g*y + x",
     .start = {0.5, 0},
     .same = {0, -1.2},
     .other = {1.8, 0}},
    /* The two phases of one solution of order 2. */
    {.model = "x' = 0\ny' = y - y^3\nevery 1: x = 3.2*x*(1 - x)",
     .start = {0.51, 1},
     .same = {0.8, 2},
     .other = {0.51, -1}},
    /* Mirror images of one chaotic attractor. */
    {.model = "x' = 0\ny' = -y\nevery 1: x = 2.5*x*(1 - x^2)",
     .start = {0.3, 1},
     .same = {0.7, 1},
     .other = {-0.3, 1}},
};

static SalAttractor *classify_from(const SalModel *model, const double start[2], bool rough)
{
    g_autoptr(SalValues) values = sal_values_new(model);
    memcpy(values->slots + model->n_parameters, start, 2 * sizeof *start);
    g_autoptr(SalClassifier) classifier =
        sal_classifier_new(model, &(SalClassifierSpec){.rough = rough});
    return sal_classifier_run(classifier, values, NULL);
}

static void test_basins(void)
{
    for (const Basins *want = basins; want < basins + G_N_ELEMENTS(basins); want++) {
        g_test_message("%s", want->model);
        g_autoptr(SalModel) model = test_model(want->model);
        g_autoptr(SalAttractor) first = classify_from(model, want->start, false);
        g_autoptr(SalAttractor) same = classify_from(model, want->same, true);
        g_autoptr(SalAttractor) other = classify_from(model, want->other, true);
        g_assert_cmpint(other->regime, ==, first->regime);
        g_assert_true(sal_attractor_is_same(first, same) && sal_attractor_is_same(same, first));
        g_assert_false(sal_attractor_is_same(first, other) || sal_attractor_is_same(other, first));
    }
}

/* One step spans each flight, and ends where the height is 0. */
static void test_extent_of_a_bounce(void)
{
    g_autoptr(SalModel) model = test_model("h' = v\nv' = -2\nwhen h falls to 0: v = 1 - v/2");
    g_autoptr(SalAttractor) attractor = classify_from(model, (double[]){3, 0}, false);
    assert_relative(attractor->period, 2.0, 1e-6);
    assert_relative(attractor->extents[0].hi, 1.0, 0.1);
    assert_relative(attractor->state[1], 2.0, 1e-6);
}

static bool check_peak(void *n_cells, const SalCell *cell)
{
    const SalAttractor *attractor = cell->attractor;
    g_assert_cmpuint(attractor->n_observed, ==, 3);
    assert_relative(attractor->observed[2], cell->varied[0] / -expm1(-1), 1e-6);
    ++*(size_t *)n_cells;
    return true;
}

/* The start is far above the attractor, so a peak that held the transient would be wrong. */
static void test_observables_in_a_sweep(void)
{
    g_autoptr(SalModel) model = test_model("param c = 1\nvar x = 99\nx' = -x\nevery 1: x += c");
    g_autoptr(SalGraph) graph = sal_graph_copy(model->graph);
    const SalObservable peak = {.reduction = SAL_REDUCE_PEAK, .expr = sal_graph_variable(graph, 0)};
    g_autoptr(SalObservables) observables = sal_observables_new(model, &peak, 1);
    g_autoptr(SalValues) values = sal_values_new(model);
    const SalSweepSpec spec = {.model = model,
                               .values = values,
                               .axes = {{.slot = 0, .range = {1, 3}, .count = 40}},
                               .n_axes = 1,
                               .span = NAN,
                               .observables = observables};
    size_t n_cells = 0;
    g_assert_true(sal_sweep_run(&spec, check_peak, &n_cells, NULL));
    g_assert_cmpuint(n_cells, ==, 40);
}

static void test_cancelled(void)
{
    g_autoptr(SalModel) model = test_model("x' = 1 - x");
    g_autoptr(SalValues) values = sal_values_new(model);
    g_autoptr(SalClassifier) classifier = sal_classifier_new(model, NULL);
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    g_cancellable_cancel(cancellable);
    g_autoptr(SalAttractor) attractor = sal_classifier_run(classifier, values, cancellable);
    g_assert_cmpint(attractor->outcome.status, ==, SAL_STATUS_CANCELLED);
    g_assert_false(sal_attractor_is_same(attractor, attractor));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/basins", test_basins);
    g_test_add_func("/extent-of-a-bounce", test_extent_of_a_bounce);
    g_test_add_func("/observables-in-a-sweep", test_observables_in_a_sweep);
    g_test_add_func("/cancelled", test_cancelled);
    return g_test_run();
}
