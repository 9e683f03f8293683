/* One periodic solution from a guess, and its multipliers. Expected values are closed forms. */
#include "analysis/shooting/guess.h"
#include "analysis/shooting/newton.h"
#include "analysis/shooting/refine.h"
#include "support/support.h"

#define SIR                                                                                        \
    "param m = 0.02, beta = 1800, g = 100, p = 0.5, T = 2, u = 1\n"                                \
    "var S = 0.06, I = 0, R = 0.94*u\n"                                                            \
    "S' = m - (beta*I + m)*S\nI' = (beta*S - m - g)*I\nR' = u*g*I - m*R\n"                         \
    "every T: S -= p*S; R += u*p*S\n"

static SalOrbit *solve(const SalModel *model, const SalValues *values, SalOrbitGuess guess)
{
    SalShootingWorkspace *workspace = sal_shooting_workspace_new(model);
    sal_shooting_workspace_load(workspace, values, 0, NULL, NULL);
    SalShooting *shooting = sal_shooting_from_guess(workspace, &guess);
    SalOrbit *orbit = shooting != NULL && sal_shooting_close(workspace, shooting)
                          ? sal_orbit_refine(workspace, &shooting)
                          : NULL;
    sal_shooting_free(shooting);
    sal_shooting_workspace_free(workspace);
    return orbit;
}

static void assert_has_log_modulus(const SalOrbit *orbit, double want, double tolerance)
{
    double nearest = INFINITY;
    for (size_t k = 0; k < orbit->n_multipliers; k++)
        nearest = fabs(orbit->log_moduli[k] - want) < fabs(nearest - want) ? orbit->log_moduli[k]
                                                                           : nearest;
    assert_near(nearest, want, tolerance);
}

typedef struct {
    const char *name;
    double p, period, recovery;
    double unit; /* of R */
} Vaccination;

static const Vaccination vaccinations[] = {
    {.name = "trough-of-1e-19", .p = 0.7, .period = 3.16, .recovery = 100, .unit = 1},
    {.name = "peak-of-1e72", .p = 0.3, .period = 2, .recovery = 100, .unit = 1e9},
    {.name = "trough-of-1e-650", .p = 0.99, .period = 20, .recovery = 321, .unit = 1e-9},
    {.name = "multiplier-that-overflows", .p = 0.99, .period = 30, .recovery = 100, .unit = 1},
    {.name = "multiplier-that-underflows", .p = 0.99, .period = 20, .recovery = 500, .unit = 1},
};

/* The infection-free solution of pulse vaccination (Shulgin, Stone and Agur, Bull. Math. Biol. 60,
 * 1998) has a triangular monodromy matrix. */
static void test_invasion(const void *data)
{
    const Vaccination *c = data;
    g_autoptr(SalModel) model = test_model(SIR);
    g_autoptr(SalValues) values = test_values(model, NULL);
    test_set(values, model, "p", c->p);
    test_set(values, model, "T", c->period);
    test_set(values, model, "g", c->recovery);
    test_set(values, model, "u", c->unit);
    g_autoptr(SalOrbit) orbit =
        solve(model, values, (SalOrbitGuess){.point = (double[]){0.06, 0, c->unit}, .order = 1});

    const double deaths = 0.02 * c->period, births = -expm1(-deaths);
    const double susceptible = (1 - c->p) * births / (1 - (1 - c->p) * exp(-deaths));
    const double growth =
        1800 * (c->period - (1 - susceptible) * births / 0.02) - c->recovery * c->period - deaths;
    g_assert_cmpuint(orbit->n_multipliers, ==, 3);
    g_assert_true(orbit->absent[1]);
    g_assert_cmpint(orbit->stability, ==, growth > 0 ? SAL_ORBIT_UNSTABLE : SAL_ORBIT_STABLE);
    assert_relative(orbit->point[0], susceptible, 1e-8);
    assert_has_log_modulus(orbit, growth, 1e-6);
    assert_has_log_modulus(orbit, -deaths, 1e-8);
    assert_has_log_modulus(orbit, log(1 - c->p) - deaths, 1e-8);
}

/* With x = K, the invader obeys y' = a y(t - 1) - y. For a = (1 + λ) exp(λ), it grows at the rate
 * λ. Here it is faster or slower than all that happens within the face, and in other units. */
static void test_invasion_with_delay(void)
{
    static const double rates[] = {2, -0.9};
    g_autoptr(SalModel) model =
        test_model("param a = 1\nvar x = 1e9, y = 0\nx' = 0.1*(1e9 - x) - 1e9*x*y\n"
                   "y' = a*y(t - 1)*x/1e9 - y\nevery 20: y *= 0.5\n");
    g_autoptr(SalValues) values = test_values(model, NULL);
    for (size_t k = 0; k < G_N_ELEMENTS(rates); k++) {
        test_set(values, model, "a", (1 + rates[k]) * exp(rates[k]));
        g_autoptr(SalOrbit) orbit =
            solve(model, values, (SalOrbitGuess){.point = (double[]){5e8, 0}, .order = 1});
        assert_has_log_modulus(orbit, -2, 1e-7);

        /* The pulse halves the present, which has this share in the leading mode. */
        const double kept = 1 - 0.5 / (2 + rates[k]);
        assert_has_log_modulus(orbit, 20 * rates[k] + log(kept), 1e-5);
    }
}

/* A guess may be at any phase, and its period need not be known. */
static void test_phases(void)
{
    g_autoptr(SalModel) timed = test_model("var x = 1\nx' = -x\nevery 2: x += 1\n");
    g_autoptr(SalValues) values = test_values(timed, NULL);
    g_autoptr(SalOrbit) pulsed =
        solve(timed, values, (SalOrbitGuess){.point = (double[]){0.3}, .time = 41.3, .order = 1});
    assert_relative(pulsed->point[0], 1 / -expm1(-2), 1e-9);

    g_autoptr(SalModel) smooth =
        test_model("let g = 0.1*(1 - x^2 - y^2)\nx' = g*x - y\ny' = g*y + x\n");
    g_autoptr(SalValues) own = test_values(smooth, NULL);
    g_autoptr(SalOrbit) cycle = solve(smooth, own, (SalOrbitGuess){.point = (double[]){0, 1.1}});
    assert_relative(cycle->period, 2 * G_PI, 1e-9);
    assert_near(cycle->log_moduli[0], -0.4 * G_PI, 1e-8);
    g_assert_null(solve(smooth, own, (SalOrbitGuess){.point = (double[]){0, 0}}));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    for (size_t k = 0; k < G_N_ELEMENTS(vaccinations); k++) {
        g_autofree char *path = g_strconcat("/shooting/invasion/", vaccinations[k].name, NULL);
        g_test_add_data_func(path, &vaccinations[k], test_invasion);
    }
    g_test_add_func("/shooting/invasion/with-delay", test_invasion_with_delay);
    g_test_add_func("/shooting/phases", test_phases);
    return g_test_run();
}
