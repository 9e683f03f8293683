/* Pseudo-arclength continuation, on curves that are known in closed form. */
#include "numerics/arclength-steps.h"
#include "support/support.h"

/* One equation in x and p, with its two derivatives. */
typedef double (*Equation)(double x, double p, double *slopes);

static double circle(double x, double p, double *slopes)
{
    slopes[0] = 2 * x;
    slopes[1] = 2 * p;
    return x * x + p * p - 1;
}

/* Besides x = 0, the curve x = exp(-p). */
static double gompertz(double x, double p, double *slopes)
{
    slopes[0] = log(x) + p + 1;
    slopes[1] = x;
    return x * (log(x) + p);
}

/* The lines x = 1 + p and x = 1 - 2p. */
static double crossing(double x, double p, double *slopes)
{
    const double a = x - 1 - p, b = x - 1 + 2 * p;
    slopes[0] = a + b;
    slopes[1] = 2 * a - b;
    return a * b;
}

/* Its derivative on x = 0 is infinite. */
static double herd(double x, double p, double *slopes)
{
    slopes[0] = p - 0.5 / sqrt(x);
    slopes[1] = x;
    return p * x - sqrt(x);
}

typedef struct {
    Equation equation;
    SalCoordinate coordinates[2];
    double lengths[2];
    SalArclength driver;
} Curve;

static void free_point(SalCurvePoint *point)
{
    g_free(point->x);
    g_free(point->tangent);
    g_free(point);
}

static SalCurvePoint *copy_point(void *data, const SalCurvePoint *point)
{
    SalCurvePoint *copy = g_memdup2(point, sizeof *point);
    copy->x = g_memdup2(point->x, 2 * sizeof(double));
    copy->tangent = g_memdup2(point->tangent, 2 * sizeof(double));
    return copy;
}

static bool evaluate(void *data, SalCurvePoint *point, double *residual, double *jacobian)
{
    *residual = ((Curve *)data)->equation(point->x[0], point->x[1], jacobian);
    return isfinite(*residual);
}

static bool examine(void *data, SalCurvePoint *point)
{
    return true;
}

static SalCurvePoint *begin(Curve *curve, Equation equation, bool is_log, double x, double p)
{
    static const SalZeroProblem problem = {
        .copy = copy_point, .free = free_point, .evaluate = evaluate, .examine = examine};
    *curve = (Curve){.equation = equation,
                     .coordinates = {{.unit = 1, .is_log = is_log}, {.unit = 1}},
                     .lengths = {is_log ? 500 : 1, is_log ? 500 : 1},
                     .driver = {.data = curve,
                                .n_components = 2,
                                .coordinates = curve->coordinates,
                                .lengths = curve->lengths,
                                .precision = 1e-12,
                                .ordinary_precision = 1e-8}};
    SalCurvePoint *point =
        copy_point(NULL, &(SalCurvePoint){&problem, 2, (double[]){x, p}, (double[]){0, 1}});
    g_assert_true(sal_arclength_correct(&curve->driver, point, SAL_CORRECT_AT_PARAMETER));
    return point;
}

/* The points from `first`, which it takes, to an end of the range. */
static GPtrArray *follow(Curve *curve, SalCurvePoint *first, SalRange range)
{
    GPtrArray *points = g_ptr_array_new_with_free_func((GDestroyNotify)sal_curve_point_free);
    g_ptr_array_add(points, first);
    SalStepControl control = sal_step_control_new();
    for (const SalCurvePoint *last = first, *earlier = NULL;
         last->x[1] > range.lo && last->x[1] < range.hi;) {
        g_assert_cmpfloat(control.length, >, 1e-6);
        g_assert_cmpuint(points->len, <, 200);
        SalCurvePoint *next = sal_arclength_step(&curve->driver, &control, earlier, last, range,
                                                 SAL_CORRECT_ORDINARY);
        if (next == NULL) {
            sal_step_control_reject(&control);
            continue;
        }
        sal_step_control_accept(&control);
        g_ptr_array_add(points, next);
        earlier = last;
        last = next;
    }
    return points;
}

static double slope(const void *data, const SalCurvePoint *point)
{
    return point->tangent[1];
}

static void test_fold(void)
{
    Curve curve;
    g_autoptr(GPtrArray) points =
        follow(&curve, begin(&curve, circle, false, 0.9, 0), (SalRange){-0.6, 2});
    const SalCurvePoint *last = points->pdata[points->len - 1];
    g_assert_cmpfloat(last->x[1], ==, -0.6);
    assert_near(last->x[0], -0.8, 1e-14);

    size_t n_folds = 0, n_landings = 0;
    for (guint k = 0; k + 1 < points->len; k++) {
        const SalCurvePoint *a = points->pdata[k], *b = points->pdata[k + 1];
        assert_near(hypot(a->x[0], a->x[1]), 1, 1e-14);
        if (a->tangent[1] * b->tangent[1] < 0) {
            g_autoptr(SalCurvePoint) fold =
                sal_arclength_locate(&curve.driver, a, b, (SalTestFunction){.value = slope});
            assert_near(fold->x[0], 0, 1e-12);
            assert_near(fold->x[1], 1, 1e-14);
            n_folds++;
        } else if ((a->x[1] - 0.8) * (b->x[1] - 0.8) < 0) {
            g_autoptr(SalCurvePoint) landed = sal_arclength_land(&curve.driver, a, b, 0.8);
            g_assert_cmpfloat(landed->x[1], ==, 0.8);
            assert_near(fabs(landed->x[0]), 0.6, 1e-14);
            n_landings++;
        }
    }
    g_assert_cmpuint(n_folds, ==, 1);
    g_assert_cmpuint(n_landings, ==, 2);
}

/* Halving the step divides the error of the tangent by 4, and that of the cubic by 16. */
static void test_predictor_order(void)
{
    for (int is_cubic = 0; is_cubic < 2; is_cubic++) {
        double errors[2];
        for (int k = 0; k < 2; k++) {
            Curve curve;
            const double step = 0.02 / (1 + k);
            g_autoptr(SalCurvePoint) earlier = begin(&curve, circle, false, 1, -sin(step));
            g_autoptr(SalCurvePoint) last = begin(&curve, circle, false, 1, 0);
            g_autoptr(SalCurvePoint) guess =
                sal_arclength_predict(&curve.driver, last, is_cubic ? earlier : NULL, step);
            errors[k] = hypot(guess->x[0], guess->x[1]) - 1;
        }
        assert_relative(errors[0] / errors[1], is_cubic ? 16.0 : 4.0, 0.01);
    }
}

static void test_logarithm(void)
{
    Curve curve;
    g_autoptr(GPtrArray) points =
        follow(&curve, begin(&curve, gompertz, true, 1.2, 0), (SalRange){-1, 600});
    assert_relative(((SalCurvePoint *)points->pdata[points->len - 1])->x[0], exp(-600), 1e-12);
}

static void test_exact_zero(void)
{
    Curve curve;
    g_autoptr(GPtrArray) points =
        follow(&curve, begin(&curve, herd, false, 0, 0), (SalRange){-1, 1});
    g_assert_cmpuint(points->len, >, 33);
    for (guint k = 0; k < points->len; k++)
        g_assert_cmpfloat(((SalCurvePoint *)points->pdata[k])->x[0], ==, 0);
}

static double steepness(const void *data, const SalCurvePoint *point)
{
    double slopes[2];
    crossing(point->x[0], point->x[1], slopes);
    return slopes[0];
}

static void test_branch_point(void)
{
    Curve curve;
    g_autoptr(SalCurvePoint) a = begin(&curve, crossing, false, 0.9, -0.01);
    g_autoptr(SalCurvePoint) b = begin(&curve, crossing, false, 1.1, 0.02);
    g_autoptr(SalCurvePoint) point = sal_arclength_locate(
        &curve.driver, a, b, (SalTestFunction){.value = steepness, .is_branch_point = true});
    assert_near(point->x[0], 1, 1e-12);
    assert_near(point->x[1], 0, 1e-12);

    g_autofree double *vector = sal_arclength_null_vector(&curve.driver, point, 0);
    assert_relative(vector[1] / vector[0], -1.0, 1e-6);
    g_assert_null(sal_arclength_null_vector(&curve.driver, b, 0));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/arclength/fold", test_fold);
    g_test_add_func("/arclength/predictor-order", test_predictor_order);
    g_test_add_func("/arclength/logarithm", test_logarithm);
    g_test_add_func("/arclength/exact-zero", test_exact_zero);
    g_test_add_func("/arclength/branch-point", test_branch_point);
    return g_test_run();
}
