/* Seeded random models, on which the analyses are held to slow and simple methods.
 * `-m slow` tries twenty times as many. */
#include "analysis/equilibria/equilibria.h"
#include "analysis/plane/point.h"
#include "analysis/plane/portrait.h"
#include "analysis/plane/successor.h"
#include "support/study.h"

#define N_PARAMETERS 8
#define HEAD                                                                                       \
    "param a = 0, b = 0, c = 0, d = 0, e = 0, f = 0, g = 0, h = 0\n"                               \
    "var x = 0 in [-2, 2], y = 0 in [-2, 2]\n"

static const char *const fields[] = {
    "x' = a + b*y + c*x^2 + d*x*y - x^3\ny' = e + f*x + g*y^2 - y",
    "x' = x*(a - b*x - y/(c + x))\ny' = y*(d*x/(c + x) - e - f*y)",
    "x' = sin(3*a*y) + b*x + c\ny' = exp(d*x) - 1 + e*y + f*x*y",
    "x' = a*x - y + if(y > g, b, c)\ny' = x + d*y + e*abs(x - f)",
    "x' = -y + x*(a - x^2 - y^2)/4\ny' = x + b*y/4 + c*x^2/2",
    "x' = a + 2*b/(1 + 400*(x - c)^2) - y\ny' = x - d*y - e*exp(-300*(y - f)^2) - y/2",
};

static int count(int quick)
{
    return g_test_slow() ? 20 * quick : quick;
}

static void draw_parameters(GRand *random, double *parameters)
{
    for (size_t i = 0; i < N_PARAMETERS; i++)
        parameters[i] = g_rand_double_range(random, -1, 1);
}

static SalPlanePoint rate_at(const SalModel *model, const double *parameters, SalPlanePoint p)
{
    const double state[] = {p.x, p.y};
    return (SalPlanePoint){
        sal_graph_evaluate(model->graph, model->variables[0].rate, parameters, state, 0),
        sal_graph_evaluate(model->graph, model->variables[1].rate, parameters, state, 0)};
}

/* Newton's method with differences. NaN if it does not converge. */
static SalPlanePoint descend(const SalModel *model, const double *parameters, SalPlanePoint p)
{
    const double h = 1e-7;
    for (int i = 0; i < 20; i++) {
        const SalPlanePoint r = rate_at(model, parameters, p);
        const SalPlanePoint u =
            sal_point_minus(rate_at(model, parameters, (SalPlanePoint){p.x + h, p.y}), r);
        const SalPlanePoint v =
            sal_point_minus(rate_at(model, parameters, (SalPlanePoint){p.x, p.y + h}), r);
        const double scale = h / sal_point_cross(u, v);
        const SalPlanePoint step = {scale * sal_point_cross(r, v), scale * sal_point_cross(u, r)};
        if (sal_point_length(step) < 1e-11 && sal_point_length(r) < 1e-10)
            return p;
        p = sal_point_minus(p, step);
    }
    return SAL_NOWHERE;
}

static void test_equilibria(const void *field)
{
    g_autofree char *text = g_strconcat(HEAD, field, NULL);
    g_autoptr(SalModel) model = test_model(text);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    size_t n_compared = 0;
    for (int trial = 0; trial < count(10); trial++) {
        double parameters[N_PARAMETERS];
        draw_parameters(random, parameters);
        g_autoptr(SalEquilibria) all = equilibria_in_ranges(model, parameters);
        g_assert_true(all->exhaustive && all->n_continuum == 0);
        const SalEquilibrium *items = all->items;
        for (size_t i = 0; i < all->n_real; i++) {
            const SalPlanePoint p = {items[i].point[0], items[i].point[1]};
            assert_near(sal_point_length(rate_at(model, parameters, p)), 0, 1e-10);
        }
        for (int k = 0; k < 20; k++) {
            const SalPlanePoint start = {g_rand_double_range(random, -2, 2),
                                         g_rand_double_range(random, -2, 2)};
            const SalPlanePoint p = descend(model, parameters, start);
            if (!(fabs(p.x) < 2 && fabs(p.y) < 2))
                continue;
            size_t n_matches = 0;
            for (size_t i = 0; i < all->n_real; i++)
                n_matches += hypot(items[i].point[0] - p.x, items[i].point[1] - p.y) < 1e-8;
            g_assert_cmpuint(n_matches, ==, 1);
            n_compared++;
        }
    }
    g_assert_cmpuint(n_compared, >, 20);
}

static double distance_to(const SalCurves *curves, SalPlanePoint p)
{
    double distance = INFINITY;
    for (size_t b = 0; b < curves->n_branches; b++) {
        const SalPlanePoint *points = curves->branches[b].points;
        for (size_t i = 1; i < curves->branches[b].n_points; i++)
            distance = fmin(distance, sal_point_distance_to_segment(p, points[i - 1], points[i]));
    }
    return distance;
}

/* Each zero that bisection finds on a random chord lies on a branch. */
static void test_isoclines(const void *field)
{
    g_autofree char *text = g_strconcat(HEAD, field, NULL);
    g_autoptr(SalModel) model = test_model(text);
    g_autoptr(SalPortrait) portrait = sal_portrait_new(model, (size_t[]){0, 1});
    g_autoptr(GRand) random = g_rand_new_with_seed(2);
    size_t n_compared = 0;
    for (int trial = 0; trial < count(10); trial++) {
        double parameters[N_PARAMETERS];
        draw_parameters(random, parameters);
        const SalSlice slice = sal_slice_of_model(model, parameters);
        g_autoptr(SalFeatures) features =
            sal_portrait_trace(portrait, &slice, SAL_TRACE_ISOCLINES, NULL);
        for (size_t k = 0; k < 40; k++) {
            SalPlanePoint ends[2];
            for (size_t i = 0; i < 2; i++)
                ends[i] = (SalPlanePoint){g_rand_double_range(random, -2, 2),
                                          g_rand_double_range(random, -2, 2)};
            const bool rises = sal_point_get(rate_at(model, parameters, ends[0]), k % 2) < 0;
            for (int i = 0; i < 45; i++) {
                const SalPlanePoint middle = sal_point_between(ends[0], ends[1], 0.5);
                ends[(sal_point_get(rate_at(model, parameters, middle), k % 2) < 0) != rises] =
                    middle;
            }
            if (fabs(sal_point_get(rate_at(model, parameters, ends[0]), k % 2)) < 1e-9) {
                g_assert_cmpfloat(distance_to(&features->features[k % 2].curves, ends[0]), <, 4e-3);
                n_compared++;
            }
        }
    }
    g_assert_cmpuint(n_compared, >, 20);
}

/* A plain long run has an impulse just where the successor function has a value. */
static void test_reach(const void *field)
{
    g_autofree char *text =
        g_strconcat(HEAD, field, "\nwhen y + g*x/4 rises to 1 + h/2: y -= 0.4", NULL);
    g_autoptr(SalModel) model = test_model(text);
    g_autoptr(SalSuccessor) successor = sal_successor_new(model, 0);
    g_autoptr(SalSystem) system = sal_system_new(model, NULL);
    g_autoptr(SalSolver) solver = sal_solver_new(system, SAL_ISA_SCALAR, 0);
    g_autoptr(GRand) random = g_rand_new_with_seed(3);
    size_t n_never = 0;
    for (int trial = 0; trial < count(10); trial++) {
        double parameters[N_PARAMETERS], state[2];
        draw_parameters(random, parameters);
        sal_successor_set_values(successor, parameters, NULL);
        SalSuccessorPoint points[12];
        for (size_t i = 0; i < G_N_ELEMENTS(points); i++)
            points[i].s = g_rand_double_range(random, -2, 2);
        sal_successor_evaluate(successor, 0, 1, points, G_N_ELEMENTS(points), NULL);
        for (size_t i = 0; i < G_N_ELEMENTS(points); i++) {
            const bool never = sal_reach_is_never(points[i].reach);
            if (!never && points[i].reach != SAL_REACH_RETURNS)
                continue;
            const SalJob job = {parameters, (double[]){points[i].start.x, points[i].start.y},
                                .to = never ? 300 : points[i].time * (1 + 1e-6), .max_steps = 5000};
            const SalOutcome outcome = sal_solver_run_one(solver, &job, state, NULL);
            g_assert_cmpint(outcome.n_impulses == 0, ==, never);
            n_never += never;
        }
    }
    g_assert_cmpuint(n_never, >, 10);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    const struct {
        const char *name;
        GTestDataFunc test;
    } kinds[] = {
        {"equilibria", test_equilibria}, {"isoclines", test_isoclines}, {"reach", test_reach}};
    for (size_t k = 0; k < G_N_ELEMENTS(kinds); k++) {
        for (size_t i = 0; i < G_N_ELEMENTS(fields); i++) {
            g_autofree char *path = g_strdup_printf("/random/%s/%zu", kinds[k].name, i);
            g_test_add_data_func(path, fields[i], kinds[k].test);
        }
    }
    return g_test_run();
}
