/* The search for periodic solutions, on models whose solutions are known. */
#include "analysis/orbits/orbits.h"
#include "analysis/plane/successor.h"
#include "model/gallery.h"
#include "support/support.h"

#define ANY NAN
#define SQUARE "var x = 0.1 in [-2, 2]\nvar y = 0 in [-2, 2]\n"
#define ROTATION(g) "let s = x^2 + y^2\nlet g = " g "\nx' = g*x - y\ny' = g*y + x\n"

/* The map x -> next, as a planar impulsive model with period 1. */
#define MAP(next)                                                                                  \
    "var x = 0.3 in [0.001, 1]\nvar y = 0 in [0, 1]\nx' = 0\ny' = 1\n"                             \
    "when y rises to 1: x = " next "; y = 0\n"

typedef struct {
    unsigned order;
    double period;
    double x;          /* the first variable at the point; on a cycle, its greatest value */
    double multiplier; /* the real part of the first */
    char stability;    /* Stable, Unstable or Neutral; 0 ends a list */
} Expected;

/* The list is complete, and in the order of the result. */
typedef struct {
    const char *name, *model, *scenario;
    unsigned max_order;
    Expected orbits[4];
    bool has_continuum;
    SalSearchStatus status;
    double tolerance; /* 0 for six digits */
} Case;

/* Gallery values are from SciPy's DOP853 at rtol 1e-13. The others are closed forms. */
static const Case cases[] = {
    {"fig16",
     "holling3-threshold",
     "fig16",
     1,
     {{1, 4.754754959643, 0.690864382148, 0.03139963651357, 'S'}}},
    {"fig17",
     "holling3-threshold",
     "fig17",
     3,
     {{1, 3.311190025835, 0.613000139111, 0.2206723004823, 'S'}}},
    {"fig18", "holling3-threshold", "fig18", 2},
    {"two-beside-a-gap",
     "holling3-threshold",
     "two_orbits",
     1,
     {{1, 4.774218853019, 0.432988032373, 1.878437510739, 'U'},
      {1, 4.189257877681, 0.469104463882, 0.709405414970, 'S'}}},
    {"pest-free", "ipm-stages", "eradication", 2, {{1, 2, 0, 0.545404728401, 'S'}}},
    {"pest-persists",
     "ipm-stages",
     "permanence",
     1,
     {{1, 4, 0, 2.867722345390, 'U'}, {1, 4, 0.313083087661, 0.398923903960, 'S'}}},
    {"predator-persists",
     "stocking-delay",
     "permanence",
     1,
     {{1, 0.5, 0.591884512152, 0.951229424501, 'S'},
      {1, 0.5, 1.904663172214, 3.591480520853, 'U'}}},
    {"seasons",
     "seasonal-supplement",
     "strong",
     1,
     {{1, 4, 1.036032773918, 0.0445190447617, 'S'}, {1, 4, ANY, ANY, 'U'}}},

    {"order-two",
     MAP("3.2*x*(1 - x)"),
     NULL,
     4,
     {{1, 1, 0.6875, -1.2, 'U'}, {2, 2, 0.513044509533, 0.16, 'S'}}},
    {"at-period-doubling", MAP("3*x*(1 - x)"), NULL, 2, {{1, 1, 2.0 / 3, -1, 'N'}}},
    {"jump-is-no-zero",
     MAP("if(x < 0.5, 0.4*x + 0.5, 0.4*x)"),
     NULL,
     2,
     {{2, 2, 5.0 / 21, 0.16, 'S'}}},
    {"small-jump-is-no-zero", MAP("0.5*x + if(x < 0.43, 0.21501, 0.21499)")},
    {"pole-is-no-zero", MAP("x + 0.01/(x - 0.43)")},
    {"zeros-beside-a-jump",
     MAP("if(x < 0.43, 0.5*x + 0.21495, 2*x - 0.4301)"),
     NULL,
     1,
     {{1, 1, 0.4299, 0.5, 'S'}, {1, 1, 0.4301, 2, 'U'}}},
    {"close-pair",
     MAP("x + (x - 0.43)*(x - 0.4301)"),
     NULL,
     1,
     {{1, 1, 0.43, 0.9999, 'S'}, {1, 1, 0.4301, 1.0001, 'U'}}},
    {"double-zero", MAP("x + (x - 0.43)^2"), NULL, 1, {{1, 1, 0.43, 1, 'N'}}, .tolerance = 1e-4},
    {"near-miss", MAP("x + (x - 0.43)^2 + 1e-7")},
    {"family-on-n", MAP("min(x, 2)"), .has_continuum = true},
    {"steep-zero",
     "var x = 0.3 in [0, 1]\nvar y = 0 in [0, 1]\nx' = 30*(x - 0.43)/(1 + 100*(x - 0.43)^2)\ny' = "
     "1\nwhen y rises to 1: y = 0\n",
     NULL,
     1,
     {{1, 1, 0.43, 1.0686474581524e13, 'U'}}},
    {"step-like-zero",
     "var x = 0.3 in [0, 1]\nvar y = 0 in [0, 1]\nx' = 60*(x - 0.43 - 0.01*y)/(1 + 100*(x - 0.43 - "
     "0.01*y)^2) + 0.01\ny' = 1\nwhen y rises to 1: y = 0; x -= 0.01\n",
     NULL,
     1,
     {{1, 1, 0.43, 1.142007389816e26, 'U'}}},
    /* x = 5 + y, from which a run blows up before y reaches 4. */
    {"repeller-in-space",
     "var x = 1 in [0, 8]\nvar y = 0 in [0, 4]\nvar z = 0 in [0, 2]\nx' = x^2 - (5 + y)^2 + 1\ny' "
     "= 1\nz' = 1 - z\nwhen y rises to 4: y = 0; x -= 4\n",
     NULL,
     1,
     {{1, 4, 5, 2.091659496013e24, 'U'}}},
    {"one-variable",
     "var v = 0 in [0, 1]\nv' = 2 - v\nwhen v rises to 1: v = 0\n",
     NULL,
     2,
     {{1, G_LN2, 0, ANY, 'S'}}},
    {"two-rules",
     "var x = 0.5 in [0, 1]\nvar y = 1 in [-1, 1]\nx' = y\ny' = 0\nwhen x rises to 1: y = "
     "-0.5\nwhen x falls to 0: y = 1\n",
     NULL,
     2,
     {{2, 3, 0, 0, 'S'}}},
    {"zeno-is-no-orbit",
     "var y = 1 in [0, 2]\nvar v = 0 in [-2, 2]\ny' = v\nv' = -1\nwhen y falls to 0: v *= -0.8\n"},
    {"three-variables",
     "var x = 1 in [0, 3]\nvar y = 0 in [0, 1]\nvar z = 0.3 in [0, 2]\nx' = x*(1 - x)\ny' = 1\nz' "
     "= 1 - z\n"
     "when y rises to 1: y = 0; x *= 0.7; z *= 0.5\n",
     NULL,
     1,
     {{1, 1, 0, 0.7 * G_E, 'U'}, {1, 1, 0.525406987939, 1 / (0.7 * G_E), 'S'}}},

    {"pulse-harvest",
     "var x = 0.3 in [0, 2]\nx' = x*(1 - x)\nevery 1: x *= 0.7\n",
     NULL,
     2,
     {{1, 1, 0, 0.7 * G_E, 'U'}, {1, 1, 0.525406987939, 1 / (0.7 * G_E), 'S'}}},
    {"tiny-population",
     "var x = 0.3 in [0, 2]\nx' = 100*x*(1 - x)\nevery 3: x *= 1e-100\n",
     NULL,
     1,
     {{1, 3, 0, 1.942426395241e30, 'U'}, {1, 3, 1e-100, 5.148200222412e-31, 'S'}}},
    {"two-schedules",
     "var x = 1 in [0, 3]\nx' = 0\nevery 2: x += 1\nevery 3: x *= 0.5\n",
     NULL,
     1,
     {{1, 6, 5.0 / 3, 0.25, 'S'}}},
    {"beyond-a-guessed-range",
     "var x = 1\nx' = 100 - x\nevery 1: x += 5\n",
     NULL,
     1,
     {{1, 1, 100 + 5 / (1 - 1 / G_E), 1 / G_E, 'S'}}},
    {"outside-the-region", "var x = 1 in [0, 2]\nx' = 100 - x\nevery 1: x += 5\n"},
    /* x = 5 + sin t, from which a run blows up within the period. */
    {"multiple-shooting",
     "var x = 1 in [0, 8]\nx' = x^2 - (5 + sin(t))^2 + cos(t)\nperiod 2*pi\n",
     NULL,
     1,
     {{1, 2 * G_PI, 5, 1.938773508355e27, 'U'}}},
    /* x = sin t, with the multiplier exp(2 pi W(-1)). */
    {"forced-with-delay",
     "var x = 0.5 in [-2, 2]\nx' = -x(t - 1) + cos(t) + sin(t - 1)\nperiod 2*pi\n",
     NULL,
     1,
     {{1, 2 * G_PI, 0, -0.070599853167, 'S'}}},
    {"no-period", "var x = 1\nx' = t - x\n", .status = SAL_SEARCH_NOT_PERIODIC},
    {"no-value", "var x = 1 in [0, 1]\nx' = sqrt(-1 - x^2)\nevery 1: x += 1\n",
     .status = SAL_SEARCH_FAILED},
    {"all-blow-up", "var x = 1 in [0, 3]\nx' = 1 + x^2\nevery 5: x *= 0.5\n"},

    {"cycle", SQUARE ROTATION("0.2*(1 - s)"), NULL, 2, {{0, 2 * G_PI, 1, 0.0810025921579, 'S'}}},
    {"close-cycles",
     SQUARE ROTATION("(s - 1)*(s - 1.02)"),
     NULL,
     1,
     {{0, 2 * G_PI, 1, 0.777767679172, 'S'}, {0, 2 * G_PI, 1.009950493836, 1.292210038354, 'U'}}},
    {"strong-repeller",
     SQUARE ROTATION("10*(s - 1)"),
     NULL,
     1,
     {{0, 2 * G_PI, 1, 3.758842716699e54, 'U'}}},
    {"tiny-cycle",
     SQUARE ROTATION("1e-4 - s"),
     NULL,
     1,
     {{0, 2 * G_PI, 0.01, 0.998744152176, 'S'}},
     .tolerance = 1e-5},
    {"semi-stable",
     SQUARE ROTATION("0.1*(s - 1)^2"),
     NULL,
     1,
     {{0, 2 * G_PI, 1, 1, 'N'}},
     .tolerance = 1e-4},
    {"weak-focus", SQUARE ROTATION("-s")},
    {"centre", SQUARE ROTATION("0"), .has_continuum = true},
    {"saddle-cycle",
     SQUARE "var z = 0.1 in [-1, 1]\nz' = 0.5*z + x\n" ROTATION("0.2*(1 - s)"),
     NULL,
     1,
     {{0, 2 * G_PI, 1, 23.140692632779, 'U'}}},
    {"cycle-cut-by-impulses", SQUARE ROTATION("0.2*(1 - s)") "when y rises to 0.9: x = 5; y = 5\n"},
    {"relay-with-delay",
     "var x = 0.5 in [-2, 2]\nx' = -sign(x(t - 1))\n",
     NULL,
     1,
     {{0, 4, 1, 0, 'S'}}},
    /* It sticks at 0 until 1.1 sin t passes 1, and that forgets its past. */
    {"sliding",
     "var x = 0 in [-2, 2]\nx' = -sign(x) + 1.1*sin(t)\nperiod 2*pi\n",
     NULL,
     1,
     {{1, 2 * G_PI, 0, 0, 'S'}}},
};

static SalOrbitSet *search(const SalModel *model, SalOrbitSpec spec)
{
    g_autoptr(SalOrbitFinder) finder = sal_orbit_finder_new(model);
    return sal_orbit_finder_run(finder, &spec, NULL);
}

static void check_number(double got, double want, double tolerance)
{
    if (want == 0)
        assert_near(got, 0, 1e-8);
    else if (!isnan(want))
        assert_relative(got, want, tolerance);
}

static void check_path(const SalOrbit *orbit)
{
    const SalTrajectory *path = orbit->path;
    assert_relative(path->samples[path->n_samples - 1].t - path->samples[0].t, orbit->period, 1e-6);
    for (size_t i = 0; i < orbit->n_variables; i++)
        assert_near(sal_trajectory_state(path, path->n_samples - 1)[i], orbit->point[i],
                    1e-6 * (1 + fabs(orbit->point[i])));
}

static void test_case(const void *data)
{
    const Case *c = data;
    const double tolerance = c->tolerance > 0 ? c->tolerance : 1e-6;
    g_autoptr(SalModel) model = test_model(c->model);
    g_autoptr(SalValues) values = test_values(model, c->scenario);
    g_autoptr(SalOrbitSet) set =
        search(model, (SalOrbitSpec){values, .max_order = c->max_order, .with_paths = true});
    g_autofree char *description = sal_orbit_set_describe_status(set, model);
    g_assert_cmpstr(sal_search_status_name(set->status), ==, sal_search_status_name(c->status));
    g_assert_cmpint(description == NULL, ==, c->status == SAL_SEARCH_DONE);
    g_assert_cmpint(set->has_continuum, ==, c->has_continuum);

    size_t count = 0;
    while (c->orbits[count].stability != 0)
        count++;
    g_assert_cmpuint(set->n_orbits, ==, count);
    for (size_t k = 0; k < count; k++) {
        const SalOrbit *orbit = set->orbits[k];
        const Expected *want = &c->orbits[k];
        g_assert_cmpuint(orbit->order, ==, want->order);
        g_assert_cmpint("SUN"[orbit->stability], ==, want->stability);
        check_number(orbit->period, want->period, tolerance);
        check_number(orbit->order > 0 ? orbit->point[0] : orbit->extent[0].hi, want->x, tolerance);
        check_number(orbit->n_multipliers > 0 ? orbit->multipliers[0].re : NAN, want->multiplier,
                     tolerance);
        check_path(orbit);
    }
}

/* x -> 4x(1 - x) has as many orbits of each order as there are binary necklaces, less the one at 0,
 * and each has the multiplier ±2^order. */
static void test_chaos(const void *text)
{
    static const unsigned necklaces[] = {0, 1, 1, 2, 3, 6, 9};
    g_autoptr(SalModel) model = test_model(text);
    g_autoptr(SalValues) values = test_values(model, NULL);
    g_autoptr(SalOrbitSet) set = search(model, (SalOrbitSpec){values, .max_order = 6});
    unsigned counts[G_N_ELEMENTS(necklaces)] = {0};
    for (size_t k = 0; k < set->n_orbits; k++) {
        counts[set->orbits[k]->order]++;
        assert_relative(fabs(set->orbits[k]->multipliers[0].re),
                        ldexp(1, (int)set->orbits[k]->order), 1e-6);
    }
    g_assert_cmpmem(counts, sizeof counts, necklaces, sizeof necklaces);
}

/* On the predator-free solution, x3' = c(t) x3(t - 1) - x3 has the multiplier that makes
 * mean(c) exp(-rate) - 1 = rate, since the delay is two periods. */
static void test_delay_multipliers(void)
{
    g_autoptr(SalModel) model = test_model("stocking-delay");
    g_autoptr(SalValues) values = test_values(model, "extinction");
    test_set(values, model, "tau1", 1);
    g_autoptr(SalOrbitSet) set = search(model, (SalOrbitSpec){values});
    g_assert_cmpuint(set->n_orbits, ==, 1);
    const SalOrbit *orbit = set->orbits[0];
    g_assert_true(!orbit->absent[0] && orbit->absent[1] && orbit->absent[2]);
    assert_relative(orbit->multipliers[0].re, exp(-0.1 * 0.5), 1e-7);
    const double rate = log(orbit->multipliers[1].re) / 0.5;
    assert_near(0.9 * 0.8 * exp(-0.1) * sal_observed_means(orbit->observed)[0] * exp(-rate) - 1,
                rate, 1e-7);
}

/* In a plain run the intervals between impulses approach the period, and their errors shrink by the
 * leading multiplier. The second delay is longer than two periods. */
static void test_impulses_with_delay(void)
{
    static const double delays[] = {0.4, 2.3};
    g_autoptr(SalModel) model =
        test_model("param d = 1\nvar x = 0.5 in [0, 1]\nvar y = 0 in [0, 3]\nx' = 1 + 0.3*y - "
                   "0.4*x(t - d)\ny' = 0.5*x(t - d) - 0.3*y\nwhen x rises to 1: x = 0\n");
    g_autoptr(SalValues) values = test_values(model, NULL);
    g_autoptr(SalSystem) system = sal_system_new(model, NULL);
    g_autoptr(SalSolver) solver = sal_solver_new(system, SAL_ISA_SCALAR, 1e-13);
    for (size_t k = 0; k < G_N_ELEMENTS(delays); k++) {
        values->slots[0] = delays[k];
        g_autoptr(SalOrbitSet) set = search(model, (SalOrbitSpec){values});
        g_assert_cmpint(set->status, ==, SAL_SEARCH_DONE);
        g_assert_cmpuint(set->n_orbits, ==, 1);

        double times[4];
        for (size_t j = 0; j < G_N_ELEMENTS(times); j++) {
            const SalTrajectorySpec spec = {values->slots, (double[]){0.5, 0}, .to = 1e3,
                                            .max_impulses = 50 + j};
            g_autoptr(SalTrajectory) run = sal_trajectory_compute(solver, &spec, NULL);
            times[j] = run->outcome.time;
        }
        const double first = times[1] - times[0], second = times[2] - times[1],
                     third = times[3] - times[2];
        const double ratio = (third - second) / (second - first);
        assert_relative(set->orbits[0]->multipliers[0].re, ratio, 1e-3);
        assert_relative(set->orbits[0]->period, third + (third - second) * ratio / (1 - ratio),
                        1e-7);
    }
}

/* Each period the logarithm gains 1 - mean, which the harvest takes back. */
static void test_measures(void)
{
    g_autoptr(SalModel) model = test_model("var x = 0.3 in [0, 2]\nvar y = 0 in [0, 9]\nx' = x*(1 "
                                           "- x)\ny' = -y\nevery 2: x *= 0.7; y += 3\n");
    g_autoptr(SalValues) values = test_values(model, NULL);
    g_autoptr(SalOrbitSet) set = search(model, (SalOrbitSpec){values});
    g_assert_cmpuint(set->n_orbits, ==, 2);
    const SalOrbit *orbit = set->orbits[1];
    const double low = (0.7 * exp(2) - 1) / (exp(2) - 1);
    assert_relative(sal_observed_means(orbit->observed)[0], 1 + log(0.7) / 2, 1e-8);
    assert_relative(sal_observed_means(orbit->observed)[1], 1.5, 1e-8);
    assert_relative(sal_observed_yields(orbit->observed, orbit->n_variables)[0],
                    low * 0.3 / 0.7 / 2, 1e-8);
    assert_relative(sal_observed_yields(orbit->observed, orbit->n_variables)[1], -1.5, 1e-8);
    assert_relative(orbit->extent[0].lo, low, 1e-8);
    assert_relative(orbit->extent[0].hi, low / 0.7, 1e-8);
    g_assert_true(set->orbits[0]->absent[0] && !set->orbits[0]->is_constant && !orbit->absent[0]);
}

/* The paper's form for its own model: kappa = (1 - p) Q(after)/Q(before). */
static void test_criterion(void)
{
    g_autoptr(SalModel) model = test_model("holling3-threshold");
    g_autoptr(SalValues) values = test_values(model, "fig17");
    g_autoptr(SalOrbitSet) set = search(model, (SalOrbitSpec){values, .quick = true});
    g_assert_cmpint(set->status, ==, SAL_SEARCH_QUICK);
    g_assert_cmpuint(set->n_orbits, ==, 1);
    const SalOrbit *orbit = set->orbits[0];
    const double after = orbit->point[0], before = (after - 0.1) / 0.8;
    const double kappa = 0.8 * 0.15 * (1 - 0.15 / after) / (0.35 * (1 - 0.35 / before));
    g_assert_true(orbit->has_criterion && orbit->criterion.agrees);
    assert_relative(orbit->criterion.kappa, kappa, 1e-7);
    assert_relative(orbit->criterion.divergence, log(0.2206723004823 / kappa), 1e-7);
    assert_relative(orbit->criterion.slope, 0.2206723004823, 1e-5);
}

/* From just after the grazing point to just before the fold, the pair must not be lost. */
static void test_pair_from_gap_to_fold(void)
{
    static const double thresholds[] = {0.39507, 0.3951, 0.3955, 0.396, 0.3975, 0.39767, 0.3976763};
    g_autoptr(SalModel) model = test_model("holling3-threshold");
    g_autoptr(SalValues) values = test_values(model, "two_orbits");
    g_autoptr(SalOrbitFinder) finder = sal_orbit_finder_new(model);
    for (size_t k = 0; k < 2 * G_N_ELEMENTS(thresholds); k++) {
        test_set(values, model, "h", thresholds[k / 2]);
        g_autoptr(SalOrbitSet) set =
            sal_orbit_finder_run(finder, &(SalOrbitSpec){values, .quick = k % 2}, NULL);
        g_assert_cmpuint(set->n_orbits, ==, 2);
        g_assert_cmpint(set->orbits[0]->stability, ==, SAL_ORBIT_UNSTABLE);
        g_assert_cmpint(set->orbits[1]->stability, ==, SAL_ORBIT_STABLE);
    }
}

static void check_closes(const SalModel *model, const SalValues *values, const SalOrbit *orbit)
{
    g_autoptr(SalSystem) system = sal_system_new(model, NULL);
    g_autoptr(SalSolver) solver = sal_solver_new(system, SAL_ISA_SCALAR, 1e-12);
    const bool counts_impulses =
        orbit->order > 0 && sal_model_forcing_period(model, values->slots) == 0;
    const SalTrajectorySpec spec = {.parameters = values->slots,
                                    .start = orbit->point,
                                    .from = orbit->time,
                                    .to = orbit->time + orbit->period * (counts_impulses ? 2 : 1),
                                    .after_impulses = true,
                                    .max_impulses = counts_impulses ? orbit->order : 0};
    g_autoptr(SalTrajectory) run = sal_trajectory_compute(solver, &spec, NULL);
    const double gain =
        orbit->n_multipliers > 0 ? hypot(orbit->multipliers[0].re, orbit->multipliers[0].im) : 0;
    assert_relative(run->outcome.time - orbit->time, orbit->period, 1e-6 * fmax(1, gain));
    for (size_t i = 0; i < model->n_variables; i++) {
        const SalRange range = model->variables[i].range;
        assert_near(sal_trajectory_state(run, run->n_samples - 1)[i], orbit->point[i],
                    1e-6 * fmax(1, gain) * (range.hi - range.lo));
    }
}

static void test_gallery(void)
{
    for (size_t m = 0; m < sal_gallery_size(); m++) {
        g_autoptr(SalModel) model = test_model(sal_gallery_name(m));
        g_autoptr(SalOrbitFinder) finder = sal_orbit_finder_new(model);
        for (size_t s = 0; s < model->n_scenarios; s++) {
            g_test_message("%s %s", sal_gallery_name(m), model->scenarios[s].name);
            g_autoptr(SalValues) values = test_values(model, model->scenarios[s].name);
            g_autoptr(SalOrbitSet) set =
                sal_orbit_finder_run(finder, &(SalOrbitSpec){values}, NULL);
            g_assert_cmpint(set->status, ==, SAL_SEARCH_DONE);
            for (size_t k = 0; k < set->n_orbits; k++) {
                g_assert_true(!set->orbits[k]->has_criterion || set->orbits[k]->criterion.agrees);
                if (sal_model_longest_delay(model, values->slots) == 0)
                    check_closes(model, values, set->orbits[k]);
            }
        }
    }
}

/* A predator and its prey, with a slanted or curved M and a reset that is not linear. Each
 * parameter is drawn from its range. */
static const char *const random_models[] = {
    "param K = 1 in [0.8, 3], m = 1 in [0, 1.5], d = 0.3 in [0.15, 0.5], h = 0.5 in [0.2, 0.75]\n"
    "param tilt = 0 in [-0.1, 0.1], p = 0.5 in [0.2, 0.7], q = 0 in [-0.3, 0.8], c = 0 in [0, "
    "0.3], bend = 0 in [0, 0.6]\n"
    "var x = 0.1 in [0, 1]\nvar y = 0.3 in [0, 2.5]\n"
    "x' = x*(1 - x/K) - x*y/(1 + m*x)\ny' = y*(x/(1 + m*x) - d)\n"
    "when x rises to h + tilt*y: x *= p; y += c + q*y/(1 + y) - bend*y^2/(1 + y)\n",
    "param a = 0 in [-0.15, 0.25], e = 0 in [-0.3, 0.3], h = 1 in [0.5, 1.2], curve = 0 in [-0.15, "
    "0.15]\n"
    "param drop = 0.5 in [0.3, 1.4], p = 0.5 in [-0.9, 1.2], c = 0 in [-0.5, 0.8], w = 0 in [0, "
    "0.5]\n"
    "var x = 1 in [-2, 2]\nvar y = 0 in [-2, 2]\n"
    "x' = a*x - y + e*sin(x*y)\ny' = x + a*y - 0.05*y^3\n"
    "when y rises to h + curve*x^2: x = c + p*x + w*sin(x); y -= drop\n",
};

/* A fourth-order difference of the successor function, on the section that holds the orbit. */
static double slope_by_differences(SalSuccessor *successor, size_t n_sections,
                                   const SalOrbit *orbit)
{
    for (size_t section = 0; section < n_sections; section++) {
        const SalSectionInfo info = sal_successor_get_section(successor, section);
        const double s = orbit->point[info.coordinate];
        const double h =
            1e-5 * (info.range.hi - info.range.lo) / fmax(1, pow(orbit->multipliers[0].re, 2));
        SalSuccessorPoint p[5] = {{s - 2 * h}, {s - h}, {s + h}, {s + 2 * h}, {s}};
        sal_successor_evaluate(successor, section, orbit->order, p, 5, NULL);
        if (p[4].on_section &&
            hypot(p[4].start.x - orbit->point[0], p[4].start.y - orbit->point[1]) < 1e-5 &&
            fabs(p[4].next - s) < h)
            return (8 * (p[2].next - p[1].next) - (p[3].next - p[0].next)) / (12 * h);
    }
    return NAN;
}

/* Where f changes sign between close points at a steady slope, an orbit must have been listed. */
static size_t check_none_missing(SalSuccessor *successor, const SalOrbitSet *set,
                                 const SalModel *model)
{
    enum {
        COUNT = 150
    };
    const SalSectionInfo info = sal_successor_get_section(successor, 0);
    SalSuccessorPoint p[COUNT];
    for (size_t k = 0; k < COUNT; k++)
        p[k].s = info.range.lo + (info.range.hi - info.range.lo) * (k + 0.5) / COUNT;
    const SalRange range = model->variables[1].range;
    for (size_t k = 0; k < COUNT; k++)
        if (!sal_successor_locate(successor, 0, p[k].s, &p[k].start, NULL) ||
            p[k].start.y < range.lo || p[k].start.y > range.hi)
            p[k].s = NAN;
    sal_successor_evaluate(successor, 0, 1, p, COUNT, NULL);
    size_t n_zeros = 0;
    for (const SalSuccessorPoint *a = p, *b = p + 1; b < p + COUNT; a++, b++) {
        const double secant = (b->next - a->next) / (b->s - a->s);
        if (!a->on_section || !b->on_section || !((a->next - a->s) * (b->next - b->s) < 0) ||
            fabs(secant - a->slope) + fabs(secant - b->slope) > 0.2 * fabs(secant) + 0.01)
            continue;
        size_t count = 0;
        for (size_t k = 0; k < set->n_orbits; k++) {
            const double s = set->orbits[k]->point[info.coordinate];
            count += set->orbits[k]->order == 1 && s >= a->s && s <= b->s;
        }
        g_assert_cmpuint(count, ==, 1);
        n_zeros++;
    }
    return n_zeros;
}

static void test_random(const void *text)
{
    const unsigned n_seeds = g_test_thorough() ? 150 : 12;
    g_autoptr(SalModel) model = test_model(text);
    g_autoptr(SalValues) values = test_values(model, NULL);
    g_autoptr(SalOrbitFinder) finder = sal_orbit_finder_new(model);
    g_autoptr(SalSuccessor) successor = sal_successor_new(model, 1e-13);
    size_t n_compared = 0, n_zeros = 0;
    for (unsigned seed = 0; seed < n_seeds; seed++) {
        g_test_message("seed %u", seed);
        g_autoptr(GRand) random = g_rand_new_with_seed(seed);
        for (size_t k = 0; k < model->n_parameters; k++) {
            values->slots[k] = g_rand_double_range(random, model->parameters[k].range.lo,
                                                   model->parameters[k].range.hi);
            g_test_message("%s=%.17g", model->parameters[k].name, values->slots[k]);
        }
        g_autoptr(SalOrbitSet) set =
            sal_orbit_finder_run(finder, &(SalOrbitSpec){values, .max_order = 2}, NULL);
        g_autoptr(SalOrbitSet) quick =
            sal_orbit_finder_run(finder, &(SalOrbitSpec){values, .quick = true}, NULL);
        g_assert_cmpint(set->status, ==, SAL_SEARCH_DONE);
        const size_t n_sections = sal_successor_set_values(successor, values->slots, NULL);
        if (n_sections > 0) {
            n_zeros += check_none_missing(successor, set, model);
            check_none_missing(successor, quick, model);
        }

        for (size_t k = 0; k < set->n_orbits; k++) {
            const SalOrbit *orbit = set->orbits[k];
            const double multiplier = orbit->multipliers[0].re, size = fmax(fabs(multiplier), 0.01);
            check_closes(model, values, orbit);
            g_assert_true(orbit->has_criterion);
            assert_near(orbit->criterion.mu, multiplier, 1e-6 * size * fmax(1, size));
            const double slope = orbit->order > 0 && size < 30
                                     ? slope_by_differences(successor, n_sections, orbit)
                                     : NAN;
            if (isnan(slope))
                continue;
            assert_near(slope, multiplier, 1e-4 * size);
            g_assert_true(orbit->criterion.agrees);
            n_compared++;
        }
    }
    g_assert_cmpuint(n_compared, >=, n_seeds / 4);
    g_assert_cmpuint(n_zeros, >=, n_seeds / 4);
}

static void test_cancel(void)
{
    g_autoptr(SalModel) model = test_model("ipm-stages");
    g_autoptr(SalValues) values = test_values(model, NULL);
    g_autoptr(SalOrbitFinder) finder = sal_orbit_finder_new(model);
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    g_cancellable_cancel(cancellable);
    g_autoptr(SalOrbitSet) cancelled =
        sal_orbit_finder_run(finder, &(SalOrbitSpec){values}, cancellable);
    g_assert_cmpint(cancelled->status, ==, SAL_SEARCH_CANCELLED);
    g_autoptr(SalOrbitSet) again =
        sal_orbit_finder_run(finder, &(SalOrbitSpec){values, .quick = true}, NULL);
    g_assert_cmpuint(again->n_orbits, ==, 1);
}

static void test_too_many_variables(void)
{
    g_autoptr(GString) text = g_string_new("every 1: x0 += 1\n");
    for (int i = 0; i <= SAL_MAX_ORBIT_VARIABLES; i++)
        g_string_append_printf(text, "x%d' = -x%d\n", i, i);
    g_autoptr(SalModel) model = test_model(text->str);
    g_autoptr(SalValues) values = test_values(model, NULL);
    g_autoptr(SalOrbitSet) set = search(model, (SalOrbitSpec){values});
    g_assert_cmpint(set->status, ==, SAL_SEARCH_CUT_SHORT);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    for (size_t k = 0; k < G_N_ELEMENTS(cases); k++) {
        g_autofree char *path = g_strconcat("/orbits/case/", cases[k].name, NULL);
        g_test_add_data_func(path, &cases[k], test_case);
    }
    g_test_add_data_func("/orbits/chaos/planar", MAP("4*x*(1 - x)"), test_chaos);
    g_test_add_data_func("/orbits/chaos/timed",
                         "var x = 0.3 in [0.001, 1]\nx' = 0\nevery 1: x = 4*x*(1 - x)\n",
                         test_chaos);
    g_test_add_func("/orbits/delay-multipliers", test_delay_multipliers);
    g_test_add_func("/orbits/impulses-with-delay", test_impulses_with_delay);
    g_test_add_func("/orbits/measures", test_measures);
    g_test_add_func("/orbits/criterion", test_criterion);
    g_test_add_func("/orbits/pair-from-gap-to-fold", test_pair_from_gap_to_fold);
    g_test_add_func("/orbits/gallery", test_gallery);
    g_test_add_data_func("/orbits/random/predation", random_models[0], test_random);
    g_test_add_data_func("/orbits/random/oscillator", random_models[1], test_random);
    g_test_add_func("/orbits/cancel", test_cancel);
    g_test_add_func("/orbits/too-many-variables", test_too_many_variables);
    return g_test_run();
}
