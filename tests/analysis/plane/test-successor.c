#include "analysis/plane/geometry.h"
#include "analysis/plane/separatrices.h"
#include "support/study.h"

#define SQUARE "var x = 0 in [-2, 2]\nvar y = 0 in [-2, 2]\n"

static SalSuccessor *prepare(const char *text, const char *scenario)
{
    g_autoptr(SalModel) model = test_model(text);
    g_autoptr(SalValues) values = test_values(model, scenario);
    SalSuccessor *successor = sal_successor_new(model, 0);
    g_assert_cmpuint(sal_successor_set_values(successor, values->slots, NULL), >, 0);
    return successor;
}

static SalSuccessorPoint at(SalSuccessor *successor, double s, unsigned iterate)
{
    SalSuccessorPoint point = {s};
    sal_successor_evaluate(successor, 0, iterate, &point, 1, NULL);
    return point;
}

static SalSuccessorCurve *sample(SalSuccessor *successor)
{
    return sal_successor_sample(successor, 0, 1, sal_successor_get_section(successor, 0).range, 200,
                                NULL);
}

/* From SciPy's DOP853 at rtol 1e-13. */
static void test_holling(void)
{
    g_autoptr(SalSuccessor) successor = prepare("holling3-threshold", "fig17");
    const double rows[][3] = {{0.02, 0.5988338163594267, 9.73354338317685},
                              {0.2, 0.4562588892551877, 5.777470606587607},
                              {1.0, 0.6713517913164697, 3.0076926875691883}};
    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        const SalSuccessorPoint point = at(successor, rows[i][0], 1);
        assert_near(point.next, rows[i][1], 1e-8);
        assert_near(point.time, rows[i][2], 1e-7);
    }
    assert_near(at(successor, 0.6130001391111809, 1).slope, 0.2206723004822645, 1e-7);
    g_assert_cmpint(at(successor, 0, 1).reach, ==, SAL_REACH_UNDEFINED);

    SalSuccessorPoint steps[100];
    const size_t n = sal_successor_iterate(successor, 0, 1, 0.2, steps, 100, NULL);
    g_assert_cmpuint(n, <, 20);
    assert_near(steps[n - 1].next, 0.6130001391111809, 1e-8);
}

/* Orbits are circles, so those from |x| < √3/2 on y = 1/2 stay below y = 1. */
static void test_gap(void)
{
    g_autoptr(SalSuccessor) successor =
        prepare(SQUARE "x' = -y\ny' = x\nwhen y rises to 1: y = 0.5", NULL);
    g_autoptr(SalSuccessorCurve) curve = sample(successor);
    g_assert_true(curve->complete);
    g_assert_cmpuint(curve->n_gaps, ==, 1);
    assert_near(curve->gaps[0].lo, -sqrt(0.75), 6e-6);
    assert_near(curve->gaps[0].hi, sqrt(0.75), 6e-6);
    for (size_t i = 0; i < curve->n_points; i++) {
        const SalSuccessorPoint *p = &curve->points[i];
        if (fabs(p->s) > 0.87) {
            assert_near(p->next, sqrt(p->s * p->s - 0.75), 1e-7);
            assert_relative(p->slope, p->s / p->next, 1e-5);
            g_assert_true(p->joined || i + 1 == curve->n_points);
        }
    }
}

/* A spiral grows by e^(0.2π) in a lap, so the function jumps at starts with that ratio. */
static void test_jumps(void)
{
    g_autoptr(SalSuccessor) successor =
        prepare("var x = 0 in [0.1, 1]\nvar y = 0 in [-2, 2]\n"
                "x' = 0.1*x - y\ny' = x + 0.1*y\nwhen y rises to 1: y = 0",
                NULL);
    g_autoptr(SalSuccessorCurve) curve = sample(successor);
    g_assert_true(curve->complete);
    g_assert_cmpuint(curve->n_gaps, ==, 0);
    const double top = G_PI / 2 + atan(0.1);
    int crossing = 3;
    for (size_t i = 0; i + 1 < curve->n_points; i++)
        if (!curve->points[i].joined)
            assert_near(curve->points[i].s, exp(-0.1 * (top + 2 * G_PI * crossing--)) / sin(top),
                        2e-6);
    g_assert_cmpint(crossing, ==, -1);
}

static void test_never(void)
{
    const struct {
        const char *text;
        SalReach reach;
    } cases[] = {
        {"x' = -x\ny' = -y", SAL_REACH_SETTLES},
        {"x' = 0\ny' = 0", SAL_REACH_SETTLES},
        {"x' = 0\ny' = 0.5 - y", SAL_REACH_SETTLES},
        {"x' = -1e-4*x - y\ny' = x", SAL_REACH_CIRCLES},
        {"let g = 0.25 - x^2 - y^2\nx' = g*x - y\ny' = g*y + x", SAL_REACH_CIRCLES},
        {"x' = 1\ny' = -1", SAL_REACH_ESCAPES},
        {"x' = x^2\ny' = 0", SAL_REACH_ESCAPES},
        {"x' = -1\ny' = 0.1*sqrt(x)", SAL_REACH_UNDEFINED},
        /* These take their time, and do get there. */
        {"x' = 0\ny' = 1e-7", SAL_REACH_RETURNS},
        {"x' = x\ny' = 0.01", SAL_REACH_RETURNS},
        {"x' = 1e-3*x - y\ny' = x + 1e-3*y", SAL_REACH_RETURNS},
        {"x' = x + 0.1*y\ny' = y - 0.1*x", SAL_REACH_RETURNS},
        {"x' = -x\ny' = 1e-60 + y", SAL_REACH_RETURNS},
        {"x' = -1e5*(x - y)\ny' = 0.1", SAL_REACH_RETURNS},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *text =
            g_strdup_printf(SQUARE "%s\nwhen y rises to 1: y = 0", cases[i].text);
        g_autoptr(SalSuccessor) successor = prepare(text, NULL);
        const SalSuccessorPoint point = at(successor, 0.2, 1);
        if (point.reach != cases[i].reach)
            g_test_fail_printf("%s gives %d", cases[i].text, point.reach);
    }

    /* An inward spiral is no proof where M lies inside its lap. */
    g_autoptr(SalSuccessor) inside = prepare(
        SQUARE "x' = -0.02*x - y\ny' = x - 0.02*y\nwhen x^2 + y^2 falls to 0.01: x *= 10; y *= 10",
        NULL);
    assert_relative(at(inside, 0.2, 1).time, log(10) / 0.02, 1e-7);
}

static void test_shapes(void)
{
    g_autoptr(SalSuccessor) upright =
        prepare(SQUARE "x' = 1\ny' = -y\nwhen x rises to 1: x = 0; y += 1", NULL);
    g_assert_cmpuint(sal_successor_get_section(upright, 0).coordinate, ==, 1);
    assert_near(at(upright, 0.5, 1).next, 1 + 0.5 / G_E, 1e-9);
    assert_near(at(upright, 0.5, 2).slope, exp(-2), 1e-9);

    g_autoptr(SalSuccessor) slanted =
        prepare(SQUARE "x' = 1\ny' = 1\nwhen x + y rises to 1: x *= 0.5; y *= 0.5", NULL);
    assert_near(at(slanted, 0.1, 1).next, 0.175, 1e-9);
    assert_near(at(slanted, 0.1, 1).slope, 0.5, 1e-9);

    /* N is the parabola y = -x², and the flow is upward. */
    g_autoptr(SalSuccessor) curved =
        prepare(SQUARE "x' = 0\ny' = 1\nwhen y rises to 1: x = x/2; y = -x^2/4", NULL);
    g_assert_false(sal_successor_get_section(curved, 0).is_straight);
    const SalSuccessorPoint point = at(curved, 0.8, 1);
    g_assert_true(point.on_section);
    assert_near(point.time, 1.64, 1e-9);
    assert_near(point.time_slope, 1.6, 1e-8);

    g_autoptr(SalSuccessor) two = prepare(SQUARE "x' = 1\ny' = 1\nwhen y rises to 1: y = 0\n"
                                                 "when x rises to 1.5: x = -1",
                                          NULL);
    g_assert_cmpuint(at(two, 1, 1).n_impulses, ==, 2);
    assert_near(at(two, 1, 1).next, -0.5, 1e-9);
}

static void test_refusals(void)
{
    g_autoptr(SalModel) timed = test_model("ipm-stages");
    g_assert_nonnull(sal_successor_obstacle(timed));
    g_assert_null(sal_successor_new(timed, 0));

    g_autoptr(SalSuccessor) successor = prepare("holling3-threshold", "fig18");
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    g_cancellable_cancel(cancellable);
    g_autoptr(SalSuccessorCurve) curve =
        sal_successor_sample(successor, 0, 1, (SalRange){0.1, 1}, 50, cancellable);
    g_assert_false(curve->complete);
    g_assert_cmpuint(curve->n_gaps, ==, 0);
}

static SalGeometry *geometry_at(const SalModel *model, const SalValues *values)
{
    g_autoptr(SalEquilibria) all = equilibria_in_ranges(model, values->slots);
    g_autoptr(SalSuccessor) successor = sal_successor_new(model, 0);
    sal_successor_set_values(successor, values->slots, NULL);
    return sal_geometry_compute(successor, 0, all, NULL);
}

static void test_landmarks(void)
{
    g_autoptr(SalModel) model = test_model("holling3-threshold");
    g_autoptr(SalValues) values = test_values(model, "two_orbits");
    g_autoptr(SalGeometry) geometry = geometry_at(model, values);
    const SalPlanePoint *marks = geometry->landmarks;
    assert_near(marks[SAL_LANDMARK_A].x, 0.197, 1e-12);
    assert_near(marks[SAL_LANDMARK_D1].x, 0.397, 1e-12);
    assert_near(marks[SAL_LANDMARK_D1_PLUS].x, 0.8 * 0.397 + 0.1, 1e-12);
    g_assert_true(isnan(marks[SAL_LANDMARK_A1].x));

    /* D and H come from a backward orbit, and the gap from forward ones. */
    g_autoptr(SalSuccessor) successor = prepare("holling3-threshold", "two_orbits");
    g_autoptr(SalSuccessorCurve) curve = sample(successor);
    g_assert_cmpuint(curve->n_gaps, ==, 1);
    assert_near(curve->gaps[0].lo, marks[SAL_LANDMARK_D].x, 2e-6);
    assert_near(curve->gaps[0].hi, marks[SAL_LANDMARK_H].x, 2e-6);
    assert_near(marks[SAL_LANDMARK_D].x, 0.0638, 5e-5);
    assert_near(marks[SAL_LANDMARK_H].x, 0.4287, 5e-5);
}

/* A linear focus at the origin, with M at y = h and N at y = h - 1, and its mirror image. From
 * A, an orbit rises to (1 - h)·exp(-0.1π), so S₁ touches M at h = 1/(1 + exp(0.1π)). */
static void test_cases(void)
{
    g_autoptr(SalModel) model =
        test_model("param h = 0, c = 0, m = 1\nvar x = 0 in [-3, 3], y = 0 in [-3, 3]\n"
                   "x' = -0.1*x - m*y\ny' = m*x - 0.1*y\nwhen y rises to h: x = m*c; y -= 1");
    const double touch = 1 / (1 + exp(0.1 * G_PI));
    const struct {
        double h, c;
        const char *name;
    } cases[] = {{-0.5, 1, "I (c)"},
                 {-0.5, -1, "I (b)"},
                 {-0.5, -0.15, "I (a)"},
                 {0.2, 1, "II-1 (c)"},
                 {0.2, -1, "II-1 (b)"},
                 {touch, 1, "II-2 (c)"},
                 {0.7, -2, "II-3 (b)"},
                 {0.7, 0, "II-3 (c2)"},
                 {0.7, 2, "II-3 (c1)"},
                 {1.5, 0, ""},
                 {touch - 1e-9, 1, "II-2 (c)"},
                 {touch + 1e-9, 1, "II-2 (c)"},
                 {touch - 1e-4, 1, "II-1 (c)"},
                 {touch + 1e-4, 1, "II-3 (c1)"}};
    g_autoptr(SalValues) values = test_values(model, NULL);
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(cases); i++) {
        test_set(values, model, "h", cases[i / 2].h);
        test_set(values, model, "c", cases[i / 2].c);
        test_set(values, model, "m", i % 2 ? -1 : 1);
        g_autoptr(SalGeometry) geometry = geometry_at(model, values);
        g_assert_cmpstr(geometry->name, ==, cases[i / 2].name);
    }
}

/* The saddle of x'' = x - x² lies on the level y²/2 - x²/2 + x³/3 = 0. */
static void test_separatrices(void)
{
    g_autoptr(SalModel) model =
        test_model(SQUARE "x' = y\ny' = x - x^2\nwhen x rises to 1.2: x = 0");
    g_autoptr(SalEquilibria) all = equilibria_in_ranges(model, NULL);
    g_autoptr(SalSeparatrixTracer) tracer = sal_separatrix_tracer_new(model);
    g_autoptr(SalSeparatrices) found =
        sal_separatrices_trace(tracer, NULL, all, (SalRange[]){{-2, 2}, {-2, 2}}, NULL, NULL);
    g_assert_cmpuint(found->n_items, ==, 4);
    for (size_t i = 0; i < found->n_items; i++) {
        const SalTrajectory *path = found->items[i].trajectory;
        for (size_t k = 0; k < path->n_samples; k++) {
            const double *z = sal_trajectory_state(path, k);
            assert_near(z[1] * z[1] / 2 - z[0] * z[0] / 2 + pow(z[0], 3) / 3, 0, 1e-6);
        }
        const double *first = sal_trajectory_state(path, 0);
        const double *last = sal_trajectory_state(path, path->n_samples - 1);
        g_assert_cmpint(first[0] * first[1] < 0, ==, found->items[i].stable);
        if (first[0] > 0)
            assert_near(last[0], 1.2, 1e-9);
        else
            g_assert_cmpfloat(last[0], <, -2);
    }
}

/* The gallery's Holling model, with x in units of 1/X, y of 1/Y and time of 1/T. */
static SalModel *holling_in_units(double x, double y, double t, double widening, double h)
{
    g_autoptr(GString) text = g_string_new(NULL);
    g_string_printf(text, "param X = %g, Y = %g, T = %g, h = %g\n", x, y, t, h);
    if (widening > 0)
        g_string_append_printf(text, "var x = X/2 in [0, %g], y = Y/5 in [0, %g]\n",
                               1.1 * x * widening, 0.5 * y * widening);
    else
        g_string_append(text, "var x = X/2, y = Y/5\n");
    g_string_append(text, "let u = x/X\nlet v = y/Y\ntime 60*T\n"
                          "x' = X/T*(u*(1 - u) - u^2*v/((0.1 + u)*(0.01 + u)))\n"
                          "y' = Y/T*v*(0.4 - 0.4*v/u)\n"
                          "when y rises to h*Y: x += 0.1*X - 0.2*x; y -= 0.2*Y");
    return test_model(text->str);
}

static const struct {
    double x, y, t, widening; /* 0 for no ranges */
} scalings[] = {
    {.x = 1, .y = 1, .t = 1, .widening = 1e3},
    {.x = 1, .y = 1, .t = 1, .widening = 1e9},
    {.x = 1e9, .y = 1e-6, .t = 1e4, .widening = 1},
    {.x = 1e-12, .y = 1e7, .t = 1e-5, .widening = 1e3},
    {.x = 1e6, .y = 1e3, .t = 365, .widening = 0},
};

/* A and D₁ are on the isocline y = x. D and H are from SciPy's DOP853 at rtol 1e-13. */
static void test_scales(void)
{
    const double d = 0.06381283856, h = 0.42870661370;
    for (size_t i = 0; i < G_N_ELEMENTS(scalings); i++) {
        const double x = scalings[i].x;
        g_autoptr(SalModel) model =
            holling_in_units(x, scalings[i].y, scalings[i].t, scalings[i].widening, 0.397);
        g_autoptr(SalValues) values = test_values(model, NULL);
        g_autoptr(SalGeometry) geometry = geometry_at(model, values);
        g_assert_cmpstr(geometry->name, ==, "II-3 (c2)");
        assert_relative(geometry->landmarks[SAL_LANDMARK_A].x, 0.197 * x, 1e-12);
        assert_relative(geometry->landmarks[SAL_LANDMARK_D1].x, 0.397 * x, 1e-12);
        assert_relative(geometry->landmarks[SAL_LANDMARK_D].x, d * x, 1e-7);

        g_autoptr(SalSuccessor) successor = sal_successor_new(model, 0);
        sal_successor_set_values(successor, values->slots, NULL);
        g_autoptr(SalSuccessorCurve) curve = sample(successor);
        g_assert_cmpuint(curve->n_gaps, ==, 1);
        assert_near(curve->gaps[0].lo / x, d, 5e-6);
        assert_near(curve->gaps[0].hi / x, h, 5e-6);
    }
}

/* M is a small circle, and N a smaller one, in ranges that dwarf them. */
static void test_small_oval(void)
{
    g_autoptr(SalSuccessor) successor =
        prepare("var x = 0.3 in [-1e6, 1e6], y = 0.1 in [-1e6, 1e6]\nx' = x\ny' = y\n"
                "when x^2 + y^2 rises to 1: x /= 2; y /= 2",
                NULL);
    const SalSuccessorPoint point = at(successor, 0.3, 1);
    g_assert_true(point.on_section);
    assert_near(fabs(point.start.y), 0.4, 1e-12);
    assert_near(point.time, G_LN2, 1e-9);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/successor/holling", test_holling);
    g_test_add_func("/successor/gap", test_gap);
    g_test_add_func("/successor/jumps", test_jumps);
    g_test_add_func("/successor/shapes", test_shapes);
    g_test_add_func("/successor/refusals", test_refusals);
    g_test_add_func("/successor/never", test_never);
    g_test_add_func("/successor/scales", test_scales);
    g_test_add_func("/successor/small-oval", test_small_oval);
    g_test_add_func("/geometry/landmarks", test_landmarks);
    g_test_add_func("/geometry/cases", test_cases);
    g_test_add_func("/geometry/separatrices", test_separatrices);
    return g_test_run();
}
