/* Newton's method, on scalar equations with known zeros. */
#include "numerics/newton.h"
#include "support/support.h"

typedef struct {
    const char *name;
    double (*f)(double x);
    double (*slope)(double x);
    double start, noise;
    bool is_undamped;
    SalNewtonStatus status;
    double zero, error;
    unsigned max_evaluations;
} Case;

typedef struct {
    const Case *c;
    double x, accepted, value, step;
    unsigned n_evaluations;
} Iteration;

static bool evaluate(void *data)
{
    Iteration *it = data;
    it->n_evaluations++;
    it->value = it->c->f(it->x) + it->c->noise * sin(1e15 * it->x + it->n_evaluations);
    return isfinite(it->value);
}

static double residual(void *data)
{
    return fabs(((Iteration *)data)->value);
}

static bool linearise(void *data, SalNewtonCorrection *correction)
{
    Iteration *it = data;
    it->accepted = it->x;
    it->step = -it->value / it->c->slope(it->x);
    correction->residual = fabs(it->value);
    correction->length = fabs(it->step);
    return true;
}

static void move(void *data, double share)
{
    Iteration *it = data;
    it->x = it->accepted + share * it->step;
}

static double atan_slope(double x)
{
    return 1 / (1 + x * x);
}

static double reciprocal(double x)
{
    return 1 / x;
}

static double square(double x)
{
    return (x - 1) * (x - 1);
}

static double square_slope(double x)
{
    return 2 * (x - 1);
}

static const Case cases[] = {
    {.name = "quadratic-convergence",
     .f = sin,
     .slope = cos,
     .start = 3,
     .status = SAL_NEWTON_CONVERGED,
     .zero = G_PI,
     .error = 1e-15,
     .max_evaluations = 4},
    {.name = "damping-saves",
     .f = atan,
     .slope = atan_slope,
     .start = 5,
     .status = SAL_NEWTON_CONVERGED,
     .error = 1e-15,
     .max_evaluations = 12},
    {.name = "undamped-diverges",
     .f = atan,
     .slope = atan_slope,
     .start = 5,
     .is_undamped = true,
     .status = SAL_NEWTON_DIVERGED,
     .max_evaluations = 3},
    {.name = "retreats-into-the-domain",
     .f = log,
     .slope = reciprocal,
     .start = 10,
     .status = SAL_NEWTON_CONVERGED,
     .zero = 1,
     .error = 1e-15,
     .max_evaluations = 12},
    {.name = "starts-outside-the-domain",
     .f = log,
     .slope = reciprocal,
     .start = -1,
     .status = SAL_NEWTON_UNDEFINED,
     .max_evaluations = 1},
    {.name = "double-zero",
     .f = square,
     .slope = square_slope,
     .start = 2,
     .status = SAL_NEWTON_CONVERGED,
     .zero = 1,
     .error = 2e-12,
     .max_evaluations = 41},
    {.name = "stops-in-the-noise",
     .f = sin,
     .slope = cos,
     .start = 3,
     .noise = 1e-8,
     .status = SAL_NEWTON_CONVERGED,
     .zero = G_PI,
     .error = 3e-8,
     .max_evaluations = 8},
    {.name = "flat", .f = cosh, .slope = sinh, .status = SAL_NEWTON_SINGULAR, .max_evaluations = 1},
    {.name = "no-zero",
     .f = cosh,
     .slope = sinh,
     .start = 2,
     .status = SAL_NEWTON_DIVERGED,
     .max_evaluations = 25},
    {.name = "zero-at-infinity",
     .f = exp,
     .slope = exp,
     .status = SAL_NEWTON_TOO_SLOW,
     .max_evaluations = 61},
};

static void test_case(const void *data)
{
    const Case *c = data;
    const SalNewtonSystem system = {.evaluate = evaluate,
                                    .residual = c->is_undamped ? NULL : residual,
                                    .linearise = linearise,
                                    .move = move};
    const SalNewtonOptions options = {
        .tolerance = 1e-12, .takes_last_step = true, .noise = 2 * c->noise, .max_iterations = 60};
    Iteration it = {.c = c, .x = c->start};
    g_assert_cmpint(sal_newton_solve(&system, &it, options), ==, c->status);
    g_assert_cmpuint(it.n_evaluations, <=, c->max_evaluations);
    if (c->status == SAL_NEWTON_CONVERGED)
        assert_near(it.x, c->zero, c->error);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    for (size_t k = 0; k < G_N_ELEMENTS(cases); k++) {
        g_autofree char *path = g_strconcat("/newton/", cases[k].name, NULL);
        g_test_add_data_func(path, &cases[k], test_case);
    }
    return g_test_run();
}
