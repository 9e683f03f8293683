/* Continuation, on models whose thresholds are known. */
#include "analysis/continuation/continuation.h"
#include "model/gallery.h"
#include "support/support.h"

#define LINE(p, rate) "param p = " #p "\nvar x = 1 in [-2, 2]\nx' = " rate "\n"
#define ROTATION(p, g)                                                                             \
    "param p = " #p                                                                                \
    "\nvar x = 0.1 in [-2, 2]\nvar y = 0 in [-2, 2]\nlet s = x^2 + y^2\nlet g = " g                \
    "\nx' = g*x - y\ny' = g*y + x\n"
#define MAP(p, next)                                                                               \
    "param p = " #p "\nvar x = 0.3 in [0.05, 1]\nvar y = 0 in [0, 1]\nx' = 0\ny' = 1\n"            \
    "when y rises to 1: x = " next "; y = 0\n"
#define HARVEST(p, rule) "param p = " #p "\nvar x = 0.8 in [0, 2]\nx' = x*(1 - x)\n" rule "\n"

typedef struct {
    const char *kind; /* NULL ends a list */
    double value;
} Expected;

/* The lists are complete. `ends` names both ends of every branch, in alphabetical order. */
typedef struct {
    const char *name, *model, *scenario, *parameter;
    SalRange range;
    const char *ends;
    Expected bifurcations[4], cycle_bifurcations[2];
    bool widely;
} Case;

/* Holling's points are from SciPy's DOP853 at rtol 1e-13. The others are closed forms. */
static const Case cases[] = {
    {"holling",
     "holling3-threshold",
     "fig17",
     "h",
     {0.3, 0.42},
     "grazing range range range range range",
     {{"grazing", 0.395054084683}, {"fold", 0.397676322613}}},
    {"holling-without-orbit",
     "holling3-threshold",
     "fig18",
     "h",
     {0.3, 0.42},
     "range range range range"},
    {"holling-widely",
     "holling3-threshold",
     "fig18",
     "h",
     {0.3, 0.42},
     "grazing range range range range range",
     {{"grazing", 0.395054084683}, {"fold", 0.397676322613}},
     .widely = true},
    {"tau-max",
     "ipm-stages",
     "eradication",
     "tau",
     {1, 5},
     "negative range range range",
     {{"transcritical", 2.784962595063}}},
    {"tau-max-from-both",
     "ipm-stages",
     "permanence",
     "tau",
     {1, 5},
     "negative range range range",
     {{"transcritical", 2.784962595063}},
     .widely = true},
    {"refuge",
     "refuge-harvest",
     "coexistence",
     "R",
     {0.01, 0.9},
     "hopf negative range range range range range range",
     {{"hopf", 0.089826502493}, {"transcritical", 0.708227668050}}},

    {"fold", LINE(1, "p - x^2"), NULL, "p", {-1, 2}, "range range", {{"fold", 0}}},
    {"from-the-fold", LINE(0, "p - x^2"), NULL, "p", {-1, 2}, "range range", {{"fold", 0}}},
    {"from-outside-the-range",
     LINE(9, "p - x^2"),
     NULL,
     "p",
     {-1, 2},
     "range range",
     {{"fold", 0}}},
    {"hysteresis",
     LINE(0, "p + x - x^3"),
     NULL,
     "p",
     {-1, 1},
     "range range",
     {{"fold", -0.384900179460}, {"fold", 0.384900179460}}},
    {"isola",
     LINE(0, "1 - p^2 - x^2"),
     NULL,
     "p",
     {-2, 2},
     "closed closed",
     {{"fold", -1}, {"fold", 1}}},
    {"transcritical",
     LINE(1, "(x - 1 - sin(p))*((1 + p)^2 - x)"),
     NULL,
     "p",
     {-0.5, 1},
     "range range range range",
     {{"transcritical", 0}}},
    {"pitchfork",
     LINE(-1, "p*x - x^3"),
     NULL,
     "p",
     {-1, 1},
     "range range range range",
     {{"pitchfork", 0}}},
    {"pitchfork-from-both",
     LINE(0.5, "p*x - x^3"),
     NULL,
     "p",
     {-1, 1},
     "range range range range",
     {{"pitchfork", 0}}},
    {"to-infinity", LINE(1, "1 - p*x"), NULL, "p", {-1, 2}, "range unbounded"},
    {"to-no-value", LINE(1, "sqrt(p) + 1 - x"), NULL, "p", {-1, 2}, "range undefined"},
    {"onto-a-switch",
     LINE(0.5, "p - x + if(x > 1, 2*(x - 1), 0)"),
     NULL,
     "p",
     {0, 2},
     "border border range range"},
    {"neutral-saddle",
     "param p = -0.2\nvar x = 1 in [-2, 2]\nvar y = 0 in [-2, 2]\nx' = (1 + p)*x\ny' = -y\n",
     NULL,
     "p",
     {-0.5, 1},
     "range range"},
    {"narrow-bubble",
     ROTATION(0, "1e-4 - (p - 0.5)^2 - s"),
     NULL,
     "p",
     {0, 1},
     "hopf hopf range range",
     {{"hopf", 0.49}, {"hopf", 0.51}}},
    {"fold-of-cycles",
     ROTATION(-0.5, "p + s - s^2"),
     NULL,
     "p",
     {-1, 0.5},
     "hopf range range range",
     {{"hopf", 0}},
     {{"fold", -0.25}}},
    {"grazing-cycle",
     ROTATION(1.5, "0.2*(1 - s)") "when y rises to p: x = 5; y = 5\n",
     NULL,
     "p",
     {0.5, 2},
     "grazing range range range",
     .cycle_bifurcations = {{"grazing", 1}}},
    {"delay-hopf",
     "param p = 1.7\nvar x = 0.5 in [0, 4]\nx' = x*(1 - x(t - p))\n",
     NULL,
     "p",
     {0, 1.8},
     "hopf range range range range range",
     {{"hopf", G_PI / 2}}},

    {"period-doubling",
     MAP(3.2, "p*x*(1 - x)"),
     NULL,
     "p",
     {2, 3.4},
     "range range",
     {{"period-doubling", 3}}},
    {"from-period-doubling",
     MAP(3, "p*x*(1 - x)"),
     NULL,
     "p",
     {2, 4},
     "range range",
     {{"period-doubling", 3}}},
    {"border-collision",
     MAP(0.3, "p + if(x < 0.5, 0.4*x, 0.2 - 2*(x - 0.5))"),
     NULL,
     "p",
     {0.1, 0.6},
     "range range",
     {{"border-collision", 0.3}}},
    {"torus",
     "param p = 1.5\nvar x = 0.3 in [0.01, 1]\nvar y = 0.3 in [0.01, 1]\nx' = 0\ny' = 0\nevery 1: "
     "x = p*x*(1 - y); y = x\n",
     NULL,
     "p",
     {1.2, 2.5},
     "range range",
     {{"torus", 2}}},
    {"overharvest",
     HARVEST(0.3, "every 1: x *= 1 - p"),
     NULL,
     "p",
     {0, 1},
     "negative range range range",
     {{"transcritical", 1 - 1 / G_E}}},
    {"moving-period",
     HARVEST(1, "every p: x *= 0.5"),
     NULL,
     "p",
     {0, 3},
     "negative range range zero-period",
     {{"transcritical", G_LN2}}},
    /* tanh(1/4) */
    {"quota",
     HARVEST(0.1, "every 1: x -= p"),
     NULL,
     "p",
     {0, 0.5},
     "range range",
     {{"fold", 0.244918662404}}},
    {"tiny-population",
     "param p = 3\nvar x = 0.3 in [0, 2]\nx' = 20*x*(1 - x)\nevery 3: x *= exp(-p)\n",
     NULL,
     "p",
     {1, 70},
     "negative range range range",
     {{"transcritical", 60}}},
    /* As the delay is one period, a small periodic solution grows at the rate p - 1. */
    {"delay-transcritical",
     "param p = 0.5\nvar x = 0.3 in [0, 2]\nx' = p*x(t - 1) - x - x^2\nevery 1: x *= 0.5\n",
     NULL,
     "p",
     {0.2, 3},
     "negative range range range",
     {{"transcritical", 1 + G_LN2}}},

    /* A ball thrown up at the speed u = 1 + 0.3 v meets M at v = sqrt(u^2 - 2p). */
    {"tangential-impulse",
     "param p = 0.2\nvar y = 0 in [-1, 2]\nvar v = 1 in [-2, 2]\ny' = v\nv' = -1\nwhen y rises to "
     "p: y = 0; v = 1 + 0.3*v\n",
     NULL,
     "p",
     {0.1, 1.5},
     "grazing range",
     {{"grazing", 0.5}, {"fold", 0.5 / 0.91}}},
    /* The top of the first lap, exp(0.1 (pi/2 + atan 0.1))/sqrt(1.01). */
    {"earlier-lap-touches",
     "param p = 1.5\nvar x = 1 in [-3, 3]\nvar y = 0 in [-3, 3]\nx' = 0.1*x - y\ny' = x + "
     "0.1*y\nwhen y rises to p: x = 1; y = 0\n",
     NULL,
     "p",
     {1, 2},
     "grazing range range range",
     {{"grazing", 1.175944121366}}},
    /* 1 - 0.8/sqrt(1 + 4 pi^2) */
    {"forced-grazing",
     "param p = 0.5\nvar v = 0 in [0, 1]\nv' = p - v + 0.8*cos(2*pi*t)\nperiod 1\nwhen v rises to "
     "1: v = 0\n",
     NULL,
     "p",
     {0, 2},
     "grazing range",
     {{"grazing", 0.874258619618}}},
    {"equilibrium-reaches-m",
     "param p = 2\nvar v = 0 in [0, 0.9]\nv' = p - v\nwhen v rises to 1: v = 0\n",
     NULL,
     "p",
     {0.5, 3},
     "long-period range"},
};

static SalBranchSet *follow(const SalModel *model, const char *scenario, const char *parameter,
                            SalBranchSpec spec)
{
    g_autoptr(SalValues) values = test_values(model, scenario);
    g_autoptr(SalBranchFinder) branch_finder = sal_branch_finder_new(model);
    spec.values = values;
    g_assert_true(sal_model_find_slot(model, parameter, &spec.parameter));
    return sal_branch_finder_run(branch_finder, &spec, NULL);
}

static void check_bifurcations(const SalBranchSet *branch_set, const SalBifurcation *got,
                               size_t n_got, const Expected *want)
{
    size_t count = 0;
    while (want[count].kind != NULL)
        count++;
    g_assert_cmpuint(n_got, ==, count);
    for (size_t k = 0; k < count; k++) {
        g_assert_cmpstr(sal_bifurcation_kind_name(got[k].kind), ==, want[k].kind);
        assert_near(got[k].value, want[k].value, 1e-9 + 2e-7 * fabs(want[k].value));
        g_assert_cmpfloat(sal_bifurcation_point(branch_set, &got[k])->value, ==, got[k].value);
    }
}

/* Branches stay in the range, and pass from stable to unstable only through a marked point. */
static void check_branches(const SalBranchSet *branch_set)
{
    for (size_t b = 0; b < branch_set->n_branches; b++) {
        const SalBranch *branch = &branch_set->branches[b];
        g_assert_cmpuint(branch->n_points, >=, 2);
        for (size_t k = 0; k < branch->n_points; k++) {
            const SalBranchPoint *point = &branch->points[k];
            g_assert_true(point->value >= branch_set->range.lo &&
                          point->value <= branch_set->range.hi);
            g_assert_true(k == 0 || point->stability == point[-1].stability ||
                          point->stability == SAL_ORBIT_NEUTRAL ||
                          point[-1].stability == SAL_ORBIT_NEUTRAL);
        }
    }
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static void test_case(const void *data)
{
    const Case *c = data;
    g_autoptr(SalModel) model = test_model(c->model);
    g_autoptr(SalBranchSet) branch_set = follow(
        model, c->scenario, c->parameter, (SalBranchSpec){.range = c->range, .widely = c->widely});
    g_assert_cmpstr(sal_search_status_name(branch_set->status), ==, "done");
    check_bifurcations(branch_set, branch_set->bifurcations, branch_set->n_bifurcations,
                       c->bifurcations);
    check_bifurcations(branch_set, branch_set->cycle_bifurcations, branch_set->n_cycle_bifurcations,
                       c->cycle_bifurcations);
    check_branches(branch_set);

    g_autofree const char **names = g_new0(const char *, 2 * branch_set->n_branches + 1);
    for (size_t k = 0; k < 2 * branch_set->n_branches; k++)
        names[k] = sal_branch_end_name(branch_set->branches[k / 2].ends[k % 2]);
    qsort(names, 2 * branch_set->n_branches, sizeof *names, compare_names);
    g_autofree char *ends = g_strjoinv(" ", (char **)names);
    g_assert_cmpstr(ends, ==, c->ends);
}

/* The orbit is x = ((1 - p)e - 1)/(e - 1). It yields most, tanh(1/4), at p = 1 - exp(-1/2). */
static void test_yield(void)
{
    g_autoptr(SalModel) model = test_model(HARVEST(0.3, "every 1: x *= 1 - p"));
    g_autoptr(SalBranchSet) branch_set =
        follow(model, NULL, "p", (SalBranchSpec){.range = {0.01, 0.6}});
    g_assert_cmpuint(branch_set->n_branches, ==, 2);
    g_assert_cmpuint(branch_set->branches[0].best_yields[0], ==, SAL_NO_POINT);
    const SalBranch *branch = &branch_set->branches[1];
    for (size_t k = 0; k < branch->n_points; k++) {
        const SalBranchPoint *point = &branch->points[k];
        const double p = point->value, x = ((1 - p) * G_E - 1) / (G_E - 1);
        assert_relative(point->state[0], x, 1e-7);
        assert_relative(point->yields[0], x * p / (1 - p), 1e-7);
        assert_relative(point->means[0], 1 + log(1 - p), 1e-7);
        assert_relative(point->leading.re, 1 / ((1 - p) * G_E), 1e-6);
    }
    const SalBranchPoint *best = &branch->points[branch->best_yields[0]];
    assert_relative(best->value, 1 - exp(-0.5), 1e-6);
    assert_relative(best->yields[0], tanh(0.25), 1e-8);
}

/* A neuron locked to its forcing fires ever earlier, past the time at which the map is taken. */
static void test_strobe(void)
{
    g_autoptr(SalModel) model = test_model("param p = 1.5\nvar v = 0 in [0, 1]\nv' = p - v + "
                                           "0.8*cos(2*pi*t)\nperiod 1\nwhen v rises to 1: v = 0\n");
    g_autoptr(SalBranchSet) branch_set = follow(model, NULL, "p", (SalBranchSpec){.range = {1, 2}});
    const double middle = 1 / (1 - 1 / G_E), half = 0.8 / sqrt(1 + 4 * G_PI * G_PI);
    g_assert_cmpuint(branch_set->n_branches, ==, 1);
    g_assert_cmpuint(branch_set->n_bifurcations, ==, 4);
    assert_relative(branch_set->bifurcations[0].value, middle - half, 1e-7);
    assert_relative(branch_set->bifurcations[3].value, middle + half, 1e-7);
}

/* At p = 5.5, each has an orbit through 5.5 with a multiplier that needs many legs. */
typedef struct {
    const char *name, *model;
    double log_multiplier;
} Repeller;

static const Repeller repellers[] = {
    {"forced",
     "param p = 0.2\nvar x = 0 in [0, 8]\nx' = x^2 - (p + sin(t))^2 + cos(t)\nperiod 2*pi\n",
     22 * G_PI},
    {"impulsive",
     "param p = 3\nvar x = 1 in [0, 8]\nvar y = 0 in [0, 6]\nx' = x^2 - (p + y)^2 + 1\ny' = "
     "1\nwhen y rises to p: y = 0; x -= p\n",
     3 * 5.5 * 5.5},
    {"cycle",
     "param p = 0.5\nvar x = 1 in [-6, 6]\nvar y = 0 in [-6, 6]\nlet g = (x^2 + y^2 - p^2)/4\nx' = "
     "g*x - y\ny' = g*y + x\n",
     G_PI * 5.5 * 5.5},
};

static void test_repeller(const void *data)
{
    const Repeller *repeller = data;
    g_autoptr(SalModel) model = test_model(repeller->model);
    g_autoptr(SalBranchSet) branch_set =
        follow(model, NULL, "p", (SalBranchSpec){.range = {0.1, 5.5}});
    const SalBranch *branch = &branch_set->branches[branch_set->n_branches - 1];
    const SalBranchPoint *last = &branch->points[branch->n_points - 1];
    g_assert_true(branch->ends[0] == SAL_END_RANGE && branch->ends[1] == SAL_END_RANGE);
    assert_relative(branch->kind == SAL_BRANCH_CYCLE ? last->extent[0].hi : last->state[0], 5.5,
                    1e-7);
    assert_relative(last->leading.re, exp(repeller->log_multiplier), 1e-5);
}

static void test_gallery(void)
{
    for (size_t m = 0; m < sal_gallery_size(); m++) {
        g_autoptr(SalModel) model = test_model(sal_gallery_name(m));
        g_test_message("%s", sal_gallery_name(m));
        g_autoptr(SalBranchSet) branch_set =
            follow(model, NULL, model->parameters[0].name,
                   (SalBranchSpec){.range = model->parameters[0].range, .without_cycles = true});
        g_assert_cmpint(branch_set->status, ==, SAL_SEARCH_DONE);
        check_branches(branch_set);
    }
}

static void test_cancel(void)
{
    g_autoptr(SalModel) model = test_model(HARVEST(0.3, "every 1: x *= 1 - p"));
    g_autoptr(SalValues) values = test_values(model, NULL);
    g_autoptr(SalBranchFinder) branch_finder = sal_branch_finder_new(model);
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    const SalBranchSpec spec = {.values = values, .range = {0, 1}};
    g_cancellable_cancel(cancellable);
    g_autoptr(SalBranchSet) cancelled = sal_branch_finder_run(branch_finder, &spec, cancellable);
    g_autofree char *description = sal_branch_set_describe_status(cancelled, model);
    g_assert_cmpint(cancelled->status, ==, SAL_SEARCH_CANCELLED);
    g_assert_nonnull(description);
    g_autoptr(SalBranchSet) again = sal_branch_finder_run(branch_finder, &spec, NULL);
    g_assert_cmpuint(again->n_bifurcations, ==, 1);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    for (size_t k = 0; k < G_N_ELEMENTS(cases); k++) {
        g_autofree char *path = g_strconcat("/follow/case/", cases[k].name, NULL);
        g_test_add_data_func(path, &cases[k], test_case);
    }
    g_test_add_func("/follow/yield", test_yield);
    g_test_add_func("/follow/strobe", test_strobe);
    for (size_t k = 0; k < G_N_ELEMENTS(repellers); k++) {
        g_autofree char *path = g_strconcat("/follow/repeller/", repellers[k].name, NULL);
        g_test_add_data_func(path, &repellers[k], test_repeller);
    }
    g_test_add_func("/follow/gallery", test_gallery);
    g_test_add_func("/follow/cancel", test_cancel);
    return g_test_run();
}
