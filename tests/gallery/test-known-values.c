/* Each gallery model against a closed form, or a value from SciPy's DOP853 at rtol 1e-13. */
#include "analysis/quantities/conditions.h"
#include "model/gallery.h"
#include "support/study.h"

static bool holds(const Study *study, size_t condition)
{
    g_auto(SalTruth) truth =
        sal_condition_evaluate(&(SalQuantitySpec){study->model, study->values}, condition);
    return truth.holds;
}

static void test_holling(void)
{
    g_auto(Study) study = study_of("holling3-threshold", "fig16", 1);
    const SalOrbit *orbit = study_cycle(&study);
    assert_relative(orbit->period, 4.754754959642973, 1e-7);
    assert_relative(sal_observed_yields(orbit->observed, orbit->n_variables)[1],
                    0.2 / orbit->period, 1e-9);
    g_assert_true(holds(&study, 0) && !holds(&study, 1));
    g_assert_cmpint(study_equilibrium(&study, "E*")->kind, ==, SAL_KIND_STABLE_FOCUS);
}

/* Without predators the prey is logistic, and its integral over a period is ln of a ratio. */
static void test_stocking(void)
{
    g_auto(Study) study = study_of("stocking-delay", "extinction", 1);
    const double mu = 0.1, tau = 0.5;
    const double peak = (1 + mu + sqrt(pow(1 + mu, 2) + 4 * mu / expm1(tau))) / 2;
    const double total = tau + log(peak / (peak - mu));
    const SalOrbit *orbit = study_cycle(&study);
    g_assert_true(orbit->absent[2] && holds(&study, 0));
    assert_relative(orbit->point[0], peak, 1e-8);
    assert_relative(sal_observed_means(orbit->observed)[0], total / tau, 1e-8);
    assert_relative(orbit->multipliers[1].re, exp(0.9 * 0.8 * total - tau), 1e-7);
}

/* Without pests the enemies' equations are linear. */
static void test_pests(void)
{
    g_auto(Study) study = study_of("ipm-stages", "eradication", 1);
    const SalOrbit *orbit = study_cycle(&study);
    g_assert_true(orbit->absent[0] && holds(&study, 0) && !holds(&study, 1));
    const double young = 0.6 / (1 - 0.9 * exp(-1.4));
    assert_relative(orbit->point[1], young, 1e-8);
    assert_relative(2 * sal_observed_means(orbit->observed)[2], 1.91308, 3e-6);
    assert_relative(orbit->multipliers[0].re,
                    0.5 * exp(2 - 2 * sal_observed_means(orbit->observed)[2]), 1e-7);
    assert_relative(orbit->multipliers[1].re, 0.8 * exp(-0.6), 1e-7);
    assert_relative(orbit->multipliers[2].re, 0.9 * exp(-1.4), 1e-7);

    g_auto(SalTruth) truth =
        sal_condition_evaluate(&(SalQuantitySpec){study.model, study.values}, 1);
    assert_relative(truth.comparisons[0].left, 2 - 2 * sal_observed_means(orbit->observed)[2],
                    1e-6);
}

static void test_seasons(void)
{
    g_auto(Study) study = study_of("seasonal-supplement", "strong", 1);
    assert_relative(study_cycle(&study)->point[0], 1.0360327739175752, 1e-7);
    assert_relative(study_cycle(&study)->multipliers[0].re, 0.044519044761704464, 1e-5);
}

static void test_refuge(void)
{
    g_auto(Study) study = study_of("refuge-harvest", "coexistence", 1);
    assert_relative(study_rest(&study)->point[0], 0.2 + sqrt(0.07), 1e-12);
    g_assert_true(holds(&study, 0));
}

/* Between impulses ln y - y + 0.6 ln x - 0.5 x is constant. */
static void test_lotka_volterra(void)
{
    g_auto(Study) study = study_of("lotka-volterra-threshold", "periodic", 1);
    const double *after = study_cycle(&study)->point;
    assert_relative(after[0], 0.64, 1e-12);
    assert_near(log(after[1] / (after[1] - 0.3)) - 0.3, 0.6 * log(1.6 / 0.64) - 0.5 * 0.96, 1e-8);
}

/* After how many forcing periods a settled planar orbit repeats, or 0 if not within 64. */
static unsigned count_periods(const SalModel *model, const char *scenario)
{
    g_autoptr(SalValues) values = test_values(model, scenario);
    g_autoptr(SalSystem) system = sal_system_new(model, NULL);
    g_autoptr(SalSolver) solver = sal_solver_new(system, SAL_ISA_SCALAR, 0);
    const double period = sal_model_forcing_period(model, values->slots);
    double start[2], settled[2], later[2];
    sal_values_get_start(values, model, start);
    sal_solver_run_one(solver, &(SalJob){values->slots, start, 0, 500 * period}, settled, NULL);
    for (unsigned n = 1; n <= 64; n++) {
        sal_solver_run_one(solver, &(SalJob){values->slots, settled, 0, n * period}, later, NULL);
        if (hypot(later[0] - settled[0], later[1] - settled[1]) < 1e-6)
            return n;
    }
    return 0;
}

static void test_cascade(void)
{
    g_autoptr(SalModel) model = test_model("pest-cascade");
    g_autoptr(SalValues) values = test_values(model, NULL);
    test_set(values, model, "T", 10.024211855589822);
    g_auto(Study) doubling = study_values(model, values, 1);
    const SalOrbit *inner = doubling.orbits->orbits[doubling.orbits->n_orbits - 1];
    assert_near(inner->multipliers[0].re, -1, 1e-6);

    g_assert_cmpuint(count_periods(model, "period1"), ==, 1);
    g_assert_cmpuint(count_periods(model, "period2"), ==, 2);
    g_assert_cmpuint(count_periods(model, "period4"), ==, 4);
    g_assert_cmpuint(count_periods(model, "chaos"), ==, 0);
    g_auto(Study) study = study_of("pest-cascade", "eradication", 1);
    g_assert_true(holds(&study, 0));
    assert_relative(study_cycle(&study)->multipliers[0].re, 0.5 * exp(5 - 1.6 / 0.3), 1e-7);
}

static void test_izhikevich(void)
{
    g_auto(Study) study = study_of("izhikevich", "chaotic", 1);
    g_assert_cmpint(study.attractor->regime, ==, SAL_REGIME_CHAOTIC);
    const SalOrbit *orbit = study.orbits->orbits[study.orbits->n_orbits - 1];
    assert_relative(orbit->point[1], -111.73437122766646, 1e-9);
    assert_relative(orbit->period, 10.251317604431335, 1e-7);
    assert_relative(orbit->multipliers[0].re, -2.19284391, 1e-6);

    g_auto(Study) bursts = study_of("izhikevich", "bursting", 8);
    g_assert_cmpuint(study_cycle(&bursts)->order, >, 1);
}

static void test_vaccination(void)
{
    g_auto(Study) study = study_of("sir-pulse-vaccination", "eradication", 1);
    const SalOrbit *orbit = study_cycle(&study);
    g_assert_true(orbit->absent[1]);
    assert_relative(orbit->point[0], 0.5 * expm1(0.1) / (exp(0.1) - 0.5), 1e-8);
    g_auto(SalTruth) truth =
        sal_condition_evaluate(&(SalQuantitySpec){study.model, study.values}, 0);
    g_assert_true(truth.holds);
    assert_relative(truth.comparisons[0].left, sal_observed_means(orbit->observed)[0], 1e-8);
}

/* Between releases the sterile males decay exponentially. The females are from SciPy. */
static void test_sterile_insects(void)
{
    g_auto(Study) study = study_of("sterile-insects", "suppression", 1);
    assert_relative(study_cycle(&study)->point[2], -7000 / expm1(-0.28), 1e-8);
    assert_relative(study_cycle(&study)->point[1], 2903.28259996, 1e-7);
}

/* Without a tumour the effector cells' equation is linear. */
static void test_tumour(void)
{
    g_auto(Study) study = study_of("tumour-immune", "cleared", 1);
    const SalOrbit *orbit = study_cycle(&study);
    g_assert_true(orbit->absent[1] && holds(&study, 0));
    assert_relative(orbit->point[0], 1.3e4 / 0.0412 - 5e5 / expm1(-7 * 0.0412), 1e-8);
    assert_relative(orbit->multipliers[1].re, exp(7 * 0.18 - 1.101e-7 * (7 * 1.3e4 + 5e5) / 0.0412),
                    1e-7);
}

/* A year of logistic growth is Beverton and Holt's map. */
static void test_fishery(void)
{
    g_auto(Study) study = study_of("pulse-fishery", "light", 1);
    assert_relative(study_cycle(&study)->point[0], 80500 * (0.8 * exp(0.71) - 1) / expm1(0.71),
                    1e-8);
    assert_relative(study_cycle(&study)->multipliers[0].re, exp(-0.71) / 0.8, 1e-7);
}

/* On the threshold the prey rests where (1 - x)(b + x) = aα. */
static void test_filippov(void)
{
    g_auto(Study) rest = study_of("filippov-harvest", "pseudo", 1);
    g_assert_cmpint(study_rest(&rest)->nature, ==, SAL_EQUILIBRIUM_PSEUDO);
    assert_relative(study_rest(&rest)->point[0], (0.67 + sqrt(1.33 * 1.33 - 4 * 0.36 * 1.15)) / 2,
                    1e-11);
    g_auto(Study) cycle = study_of("filippov-harvest", "cycle", 1);
    g_assert_true(study_cycle(&cycle)->slides);
    assert_near(study_cycle(&cycle)->extent[1].hi, 1.4, 1e-6);
}

/* The Hopf point is at K = 3, with the frequency √(1/6). */
static void test_rosenzweig(void)
{
    g_auto(Study) study = study_of("rosenzweig-macarthur", "cycle", 1);
    g_assert_true(study_cycle(&study)->order == 0 && holds(&study, 1));
    test_set(study.values, study.model, "K", 3);
    g_autoptr(SalEquilibria) all = equilibria_in_ranges(study.model, study.values->slots);
    g_assert_cmpint(all->items[2].kind, ==, SAL_KIND_NON_HYPERBOLIC);
    assert_relative(all->items[2].eigenvalues[0].im, sqrt(1.0 / 6), 1e-12);
}

static void test_competition(void)
{
    g_auto(Study) study = study_of("competition", "coexistence", 1);
    assert_relative(study_rest(&study)->point[0], 0.5 / 0.7, 1e-12);
    assert_relative(study_rest(&study)->point[1], 0.4 / 0.7, 1e-12);
}

/* ln N returns to its value, so the mean of N over a cycle is K. */
static void test_hutchinson(void)
{
    g_auto(Study) study = study_of("hutchinson", "cycle", 1);
    g_assert_false(holds(&study, 0));
    assert_near(sal_observed_means(study_cycle(&study)->observed)[0], 1, 1e-6);
    g_auto(Study) damped = study_of("hutchinson", "damped", 1);
    g_assert_true(holds(&damped, 0) && study_rest(&damped)->point[0] == 1);
}

static void test_food_chain(void)
{
    g_auto(Study) study = study_of("food-chain", "steady", 1);
    const double want[] = {0.75, 0.125, 13.75};
    for (size_t i = 0; i < G_N_ELEMENTS(want); i++)
        assert_relative(study_rest(&study)->point[i], want[i], 1e-11);
}

static void test_van_der_pol(void)
{
    g_auto(Study) study = study_of("van-der-pol", "classic", 1);
    assert_relative(study_cycle(&study)->period, 6.66328685932313, 1e-8);
}

static void test_ball(void)
{
    g_auto(Study) study = study_of("bouncing-ball", "zeno", 1);
    g_assert_cmpint(study.attractor->outcome.status, ==, SAL_STATUS_ZENO);
    assert_relative(study.attractor->outcome.time, 9 * sqrt(2 / 9.81), 1e-6);
    g_auto(Study) kicked = study_of("bouncing-ball", "kicked", 1);
    assert_relative(study_cycle(&kicked)->period, 5 / 9.81, 1e-9);
}

static const struct {
    const char *name;
    GTestFunc test;
} tests[] = {
    {"holling3-threshold", test_holling},
    {"stocking-delay", test_stocking},
    {"ipm-stages", test_pests},
    {"seasonal-supplement", test_seasons},
    {"refuge-harvest", test_refuge},
    {"lotka-volterra-threshold", test_lotka_volterra},
    {"pest-cascade", test_cascade},
    {"izhikevich", test_izhikevich},
    {"sir-pulse-vaccination", test_vaccination},
    {"sterile-insects", test_sterile_insects},
    {"tumour-immune", test_tumour},
    {"pulse-fishery", test_fishery},
    {"filippov-harvest", test_filippov},
    {"rosenzweig-macarthur", test_rosenzweig},
    {"competition", test_competition},
    {"hutchinson", test_hutchinson},
    {"food-chain", test_food_chain},
    {"van-der-pol", test_van_der_pol},
    {"bouncing-ball", test_ball},
};

static void check_scenario(const SalModel *model, const SalScenario *scenario)
{
    g_assert_nonnull(scenario->label);
    g_autoptr(SalValues) values = test_values(model, scenario->name);
    g_assert_true(sal_values_check(values, model, NULL));
    for (size_t i = 0; i < model->n_parameters; i++) {
        const SalParameter *parameter = &model->parameters[i];
        g_assert_true(parameter->has_range && parameter->label != NULL);
        g_assert_true(values->slots[i] >= parameter->range.lo &&
                      values->slots[i] <= parameter->range.hi);
    }
}

static void test_complete(void)
{
    g_assert_cmpuint(sal_gallery_size(), ==, G_N_ELEMENTS(tests));
    for (size_t i = 0; i < sal_gallery_size(); i++) {
        g_assert_cmpstr(sal_gallery_name(i), ==, tests[i].name);
        g_autoptr(SalModel) model = test_model(tests[i].name);
        g_assert_true(model->title != NULL && model->description != NULL &&
                      model->citation != NULL);
        g_assert_cmpuint(model->n_scenarios, >, 1);
        for (size_t k = 0; k < model->n_scenarios; k++)
            check_scenario(model, &model->scenarios[k]);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/gallery/complete", test_complete);
    for (size_t i = 0; i < G_N_ELEMENTS(tests); i++) {
        g_autofree char *path = g_strconcat("/gallery/", tests[i].name, NULL);
        g_test_add_func(path, tests[i].test);
    }
    return g_test_run();
}
