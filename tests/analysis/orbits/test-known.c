/* The search for periodic solutions, on models whose solutions are known. */
#include "analysis/orbits/orbits.h"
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

/* Gallery values are from SciPy's DOP853 at rtol 1e-13. The others are closed forms, unless they
 * say. */
static const Case cases[] = {
    {.name = "fig16",
     .model = "holling3-threshold",
     .scenario = "fig16",
     .orbits = {{.order = 1,
                 .period = 4.754754959643,
                 .x = 0.690864382148,
                 .multiplier = 0.03139963651357,
                 .stability = 'S'}}},
    {.name = "fig17",
     .model = "holling3-threshold",
     .scenario = "fig17",
     .max_order = 3,
     .orbits = {{.order = 1,
                 .period = 3.311190025835,
                 .x = 0.613000139111,
                 .multiplier = 0.2206723004823,
                 .stability = 'S'}}},
    {.name = "fig18", .model = "holling3-threshold", .scenario = "fig18", .max_order = 2},
    {.name = "two-beside-a-gap",
     .model = "holling3-threshold",
     .scenario = "two_orbits",
     .orbits = {{.order = 1,
                 .period = 4.774218853019,
                 .x = 0.432988032373,
                 .multiplier = 1.878437510739,
                 .stability = 'U'},
                {.order = 1,
                 .period = 4.189257877681,
                 .x = 0.469104463882,
                 .multiplier = 0.709405414970,
                 .stability = 'S'}}},
    {.name = "pest-free",
     .model = "ipm-stages",
     .scenario = "eradication",
     .max_order = 2,
     .orbits = {{.order = 1, .period = 2, .x = 0, .multiplier = 0.545404728401, .stability = 'S'}}},
    {.name = "pest-persists",
     .model = "ipm-stages",
     .scenario = "permanence",
     .orbits = {{.order = 1, .period = 4, .x = 0, .multiplier = 2.867722345390, .stability = 'U'},
                {.order = 1,
                 .period = 4,
                 .x = 0.313083087661,
                 .multiplier = 0.398923903960,
                 .stability = 'S'}}},
    {.name = "predator-persists",
     .model = "stocking-delay",
     .scenario = "permanence",
     .orbits = {{.order = 1,
                 .period = 0.5,
                 .x = 0.591884512152,
                 .multiplier = 0.951229424501,
                 .stability = 'S'},
                {.order = 1,
                 .period = 0.5,
                 .x = 1.904663172214,
                 .multiplier = 3.591480520853,
                 .stability = 'U'}}},
    {.name = "seasons",
     .model = "seasonal-supplement",
     .scenario = "strong",
     .orbits = {{.order = 1,
                 .period = 4,
                 .x = 1.036032773918,
                 .multiplier = 0.0445190447617,
                 .stability = 'S'},
                {.order = 1, .period = 4, .x = ANY, .multiplier = ANY, .stability = 'U'}}},

    {.name = "order-two",
     .model = MAP("3.2*x*(1 - x)"),
     .max_order = 4,
     .orbits =
         {{.order = 1, .period = 1, .x = 0.6875, .multiplier = -1.2, .stability = 'U'},
          {.order = 2, .period = 2, .x = 0.513044509533, .multiplier = 0.16, .stability = 'S'}}},
    {.name = "at-period-doubling",
     .model = MAP("3*x*(1 - x)"),
     .max_order = 2,
     .orbits = {{.order = 1, .period = 1, .x = 2.0 / 3, .multiplier = -1, .stability = 'N'}}},
    {.name = "jump-is-no-zero",
     .model = MAP("if(x < 0.5, 0.4*x + 0.5, 0.4*x)"),
     .max_order = 2,
     .orbits = {{.order = 2, .period = 2, .x = 5.0 / 21, .multiplier = 0.16, .stability = 'S'}}},
    {.name = "small-jump-is-no-zero", .model = MAP("0.5*x + if(x < 0.43, 0.21501, 0.21499)")},
    {.name = "pole-is-no-zero", .model = MAP("x + 0.01/(x - 0.43)")},
    {.name = "zeros-beside-a-jump",
     .model = MAP("if(x < 0.43, 0.5*x + 0.21495, 2*x - 0.4301)"),
     .orbits = {{.order = 1, .period = 1, .x = 0.4299, .multiplier = 0.5, .stability = 'S'},
                {.order = 1, .period = 1, .x = 0.4301, .multiplier = 2, .stability = 'U'}}},
    {.name = "close-pair",
     .model = MAP("x + (x - 0.43)*(x - 0.4301)"),
     .orbits = {{.order = 1, .period = 1, .x = 0.43, .multiplier = 0.9999, .stability = 'S'},
                {.order = 1, .period = 1, .x = 0.4301, .multiplier = 1.0001, .stability = 'U'}}},
    {.name = "double-zero",
     .model = MAP("x + (x - 0.43)^2"),
     .orbits = {{.order = 1, .period = 1, .x = 0.43, .multiplier = 1, .stability = 'N'}},
     .tolerance = 1e-4},
    {.name = "near-miss", .model = MAP("x + (x - 0.43)^2 + 1e-7")},
    {.name = "family-on-n", .model = MAP("min(x, 2)"), .has_continuum = true},
    {.name = "steep-zero",
     .model = "var x = 0.3 in [0, 1]\nvar y = 0 in [0, 1]\nx' = 30*(x - 0.43)/(1 + 100*(x - "
              "0.43)^2)\ny' = "
              "1\nwhen y rises to 1: y = 0\n",
     .orbits = {{.order = 1,
                 .period = 1,
                 .x = 0.43,
                 .multiplier = 1.0686474581524e13,
                 .stability = 'U'}}},
    {.name = "step-like-zero",
     .model = "var x = 0.3 in [0, 1]\nvar y = 0 in [0, 1]\nx' = 60*(x - 0.43 - 0.01*y)/(1 + 100*(x "
              "- 0.43 - "
              "0.01*y)^2) + 0.01\ny' = 1\nwhen y rises to 1: y = 0; x -= 0.01\n",
     .orbits =
         {{.order = 1, .period = 1, .x = 0.43, .multiplier = 1.142007389816e26, .stability = 'U'}}},
    /* x = 5 + y, from which a run blows up before y reaches 4. */
    {.name = "repeller-in-space",
     .model = "var x = 1 in [0, 8]\nvar y = 0 in [0, 4]\nvar z = 0 in [0, 2]\nx' = x^2 - (5 + y)^2 "
              "+ 1\ny' "
              "= 1\nz' = 1 - z\nwhen y rises to 4: y = 0; x -= 4\n",
     .orbits =
         {{.order = 1, .period = 4, .x = 5, .multiplier = 2.091659496013e24, .stability = 'U'}}},
    {.name = "one-variable",
     .model = "var v = 0 in [0, 1]\nv' = 2 - v\nwhen v rises to 1: v = 0\n",
     .max_order = 2,
     .orbits = {{.order = 1, .period = G_LN2, .x = 0, .multiplier = ANY, .stability = 'S'}}},
    {.name = "two-rules",
     .model = "var x = 0.5 in [0, 1]\nvar y = 1 in [-1, 1]\nx' = y\ny' = 0\nwhen x rises to 1: y = "
              "-0.5\nwhen x falls to 0: y = 1\n",
     .max_order = 2,
     .orbits = {{.order = 2, .period = 3, .x = 0, .multiplier = 0, .stability = 'S'}}},
    {.name = "zeno-is-no-orbit",
     .model = "var y = 1 in [0, 2]\nvar v = 0 in [-2, 2]\ny' = v\nv' = -1\nwhen y falls to 0: v *= "
              "-0.8\n"},
    {.name = "three-variables",
     .model = "var x = 1 in [0, 3]\nvar y = 0 in [0, 1]\nvar z = 0.3 in [0, 2]\nx' = x*(1 - x)\ny' "
              "= 1\nz' "
              "= 1 - z\n"
              "when y rises to 1: y = 0; x *= 0.7; z *= 0.5\n",
     .orbits = {{.order = 1, .period = 1, .x = 0, .multiplier = 0.7 * G_E, .stability = 'U'},
                {.order = 1,
                 .period = 1,
                 .x = 0.525406987939,
                 .multiplier = 1 / (0.7 * G_E),
                 .stability = 'S'}}},

    {.name = "pulse-harvest",
     .model = "var x = 0.3 in [0, 2]\nx' = x*(1 - x)\nevery 1: x *= 0.7\n",
     .max_order = 2,
     .orbits = {{.order = 1, .period = 1, .x = 0, .multiplier = 0.7 * G_E, .stability = 'U'},
                {.order = 1,
                 .period = 1,
                 .x = 0.525406987939,
                 .multiplier = 1 / (0.7 * G_E),
                 .stability = 'S'}}},
    {.name = "tiny-population",
     .model = "var x = 0.3 in [0, 2]\nx' = 100*x*(1 - x)\nevery 3: x *= 1e-100\n",
     .orbits =
         {{.order = 1, .period = 3, .x = 0, .multiplier = 1.942426395241e30, .stability = 'U'},
          {.order = 1,
           .period = 3,
           .x = 1e-100,
           .multiplier = 5.148200222412e-31,
           .stability = 'S'}}},
    {.name = "two-schedules",
     .model = "var x = 1 in [0, 3]\nx' = 0\nevery 2: x += 1\nevery 3: x *= 0.5\n",
     .orbits = {{.order = 1, .period = 6, .x = 5.0 / 3, .multiplier = 0.25, .stability = 'S'}}},
    {.name = "beyond-a-guessed-range",
     .model = "var x = 1\nx' = 100 - x\nevery 1: x += 5\n",
     .orbits = {{.order = 1,
                 .period = 1,
                 .x = 100 + 5 / (1 - 1 / G_E),
                 .multiplier = 1 / G_E,
                 .stability = 'S'}}},
    {.name = "outside-the-region", .model = "var x = 1 in [0, 2]\nx' = 100 - x\nevery 1: x += 5\n"},
    /* x = 5 + sin t, from which a run blows up within the period. */
    {.name = "multiple-shooting",
     .model = "var x = 1 in [0, 8]\nx' = x^2 - (5 + sin(t))^2 + cos(t)\nperiod 2*pi\n",
     .orbits = {{.order = 1,
                 .period = 2 * G_PI,
                 .x = 5,
                 .multiplier = 1.938773508355e27,
                 .stability = 'U'}}},
    /* x = sin t, with the multiplier exp(2 pi W(-1)). */
    {.name = "forced-with-delay",
     .model = "var x = 0.5 in [-2, 2]\nx' = -x(t - 1) + cos(t) + sin(t - 1)\nperiod 2*pi\n",
     .orbits = {{.order = 1,
                 .period = 2 * G_PI,
                 .x = 0,
                 .multiplier = -0.070599853167,
                 .stability = 'S'}}},
    {.name = "no-period", .model = "var x = 1\nx' = t - x\n", .status = SAL_SEARCH_NOT_PERIODIC},
    {.name = "no-value",
     .model = "var x = 1 in [0, 1]\nx' = sqrt(-1 - x^2)\nevery 1: x += 1\n",
     .status = SAL_SEARCH_FAILED},
    {.name = "all-blow-up", .model = "var x = 1 in [0, 3]\nx' = 1 + x^2\nevery 5: x *= 0.5\n"},

    {.name = "cycle",
     .model = SQUARE ROTATION("0.2*(1 - s)"),
     .max_order = 2,
     .orbits = {{.order = 0,
                 .period = 2 * G_PI,
                 .x = 1,
                 .multiplier = 0.0810025921579,
                 .stability = 'S'}}},
    {.name = "close-cycles",
     .model = SQUARE ROTATION("(s - 1)*(s - 1.02)"),
     .orbits =
         {{.order = 0, .period = 2 * G_PI, .x = 1, .multiplier = 0.777767679172, .stability = 'S'},
          {.order = 0,
           .period = 2 * G_PI,
           .x = 1.009950493836,
           .multiplier = 1.292210038354,
           .stability = 'U'}}},
    {.name = "strong-repeller",
     .model = SQUARE ROTATION("10*(s - 1)"),
     .orbits = {{.order = 0,
                 .period = 2 * G_PI,
                 .x = 1,
                 .multiplier = 3.758842716699e54,
                 .stability = 'U'}}},
    {.name = "tiny-cycle",
     .model = SQUARE ROTATION("1e-4 - s"),
     .orbits = {{.order = 0,
                 .period = 2 * G_PI,
                 .x = 0.01,
                 .multiplier = 0.998744152176,
                 .stability = 'S'}},
     .tolerance = 1e-5},
    {.name = "semi-stable",
     .model = SQUARE ROTATION("0.1*(s - 1)^2"),
     .orbits = {{.order = 0, .period = 2 * G_PI, .x = 1, .multiplier = 1, .stability = 'N'}},
     .tolerance = 1e-4},
    {.name = "weak-focus", .model = SQUARE ROTATION("-s")},
    {.name = "centre", .model = SQUARE ROTATION("0"), .has_continuum = true},
    {.name = "saddle-cycle",
     .model = SQUARE "var z = 0.1 in [-1, 1]\nz' = 0.5*z + x\n" ROTATION("0.2*(1 - s)"),
     .orbits = {{.order = 0,
                 .period = 2 * G_PI,
                 .x = 1,
                 .multiplier = 23.140692632779,
                 .stability = 'U'}}},
    {.name = "cycle-cut-by-impulses",
     .model = SQUARE ROTATION("0.2*(1 - s)") "when y rises to 0.9: x = 5; y = 5\n"},
    {.name = "relay-with-delay",
     .model = "var x = 0.5 in [-2, 2]\nx' = -sign(x(t - 1))\n",
     .orbits = {{.order = 0, .period = 4, .x = 1, .multiplier = 0, .stability = 'S'}}},
    /* It sticks at 0 until 1.1 sin t passes 1, and that forgets its past. */
    {.name = "sliding",
     .model = "var x = 0 in [-2, 2]\nx' = -sign(x) + 1.1*sin(t)\nperiod 2*pi\n",
     .orbits = {{.order = 1, .period = 2 * G_PI, .x = 0, .multiplier = 0, .stability = 'S'}}},

    {.name = "range-far-too-wide",
     .model = "var x = 0.3 in [0, 1e9]\nx' = x*(1 - x)\nevery 1: x *= 0.7\n",
     .orbits = {{.order = 1, .period = 1, .x = 0, .multiplier = 0.7 * G_E, .stability = 'U'},
                {.order = 1,
                 .period = 1,
                 .x = 0.525406987939,
                 .multiplier = 1 / (0.7 * G_E),
                 .stability = 'S'}}},
    {.name = "cycle-in-a-wide-range",
     .model = "var x = 0.1 in [-1e6, 1e6]\nvar y = 0 in [-1e6, 1e6]\n" ROTATION("0.2*(1 - s)"),
     .orbits = {{.order = 0,
                 .period = 2 * G_PI,
                 .x = 1,
                 .multiplier = 0.0810025921579,
                 .stability = 'S'}}},
    /* N = K q^(1/(1 - μ)) with μ = exp(-λT). */
    {.name = "gompertz",
     .model = "var N = 1e10\nN' = -0.003*N*ln(N/1e12)\nevery 21: N *= 0.001\n",
     .orbits = {{.order = 1,
                 .period = 21,
                 .x = 7.33167867171e-38,
                 .multiplier = 0.938943473689,
                 .stability = 'S'}}},
    {.name = "no-negative-stock",
     .model = "var x = 50\nx' = x*(1 - x/100)\nevery 1: x += 20\n",
     .orbits =
         {{.order = 1, .period = 1, .x = 129.021398231, .multiplier = ANY, .stability = 'S'}}},
    /* Its one orbit is at 0 after each stocking, and negative after each harvest. */
    {.name = "no-negative-stock-between-points",
     .model = "var x = 1 in [0, 0.5]\nx' = -x\nevery 1: x += 1\nevery 1 from 0.5: x -= exp(0.5)\n"},
    {.name = "negative-stock-on-request",
     .model = "var x = 50 in [-50, 0]\nx' = x*(1 - x/100)\nevery 1: x += 20\n",
     .orbits = {{.order = 1,
                 .period = 1,
                 .x = -9.02139823083,
                 .multiplier = 3.80710166849,
                 .stability = 'U'}}},
    {.name = "saddle-decades-below",
     .model = "var x = 1e9\nx' = 0\nevery 1: x *= exp((x/1e6 - 1)*(1 - x/1e9)/1000)\n",
     .orbits = {{.order = 1, .period = 1, .x = 0, .multiplier = 0.999000499833, .stability = 'S'},
                {.order = 1, .period = 1, .x = 1e6, .multiplier = 1.000999, .stability = 'U'},
                {.order = 1, .period = 1, .x = 1e9, .multiplier = 0.001, .stability = 'S'}}},
    {.name = "stiff-and-timed",
     .model = "var x = 0.5 in [0.1, 3], z = 0.1 in [0, 3]\nx' = x*(1 - x/2)\nz' = 1e7*(x - "
              "z)\nevery 2: x *= 0.7\n",
     .orbits = {{.order = 1,
                 .period = 2,
                 .x = 1.30608941435,
                 .multiplier = 0.193336118909,
                 .stability = 'S'}}},
    {.name = "mixed-units",
     .model = "var x = 3e8, y = 1e-9\nx' = x*(1 - x/1e9)\ny' = 2e-18*x - 2*y\nevery 1: x *= 0.7\n",
     .orbits = {{.order = 1, .period = 1, .x = 0, .multiplier = 0.7 * G_E, .stability = 'U'},
                {.order = 1,
                 .period = 1,
                 .x = 0.525406987939e9,
                 .multiplier = 1 / (0.7 * G_E),
                 .stability = 'S'}}},
    {.name = "period-of-too-many-steps",
     .model = "var x = 1 in [-2, 2], y = 0 in [-2, 2]\nx' = 1e6*y\ny' = -1e6*x\nevery 1: x += 1\n",
     .status = SAL_SEARCH_CUT_SHORT},
    {.name = "invader-with-delay-overflows",
     .model = "var x = 0 in [0, 0.5]\nx' = 50*x*(1 - x) + x(t - 1)\nevery 20: x *= 0.9\n",
     .status = SAL_SEARCH_UNRESOLVED},
    /* On y = 0 the threshold is at x = 1/2, and y grows by 1.5^0.1 / √3 in the period ln 3. */
    {.name = "threshold-on-a-rate",
     .model = "var x = 0.1, y = 0.2\nx' = x*(1 - x - y)\ny' = y*(0.1*x - 0.5)\nwhen x + x*(1 - x - "
              "y) rises to 0.75: x *= 0.5\n",
     .orbits = {{.order = 1,
                 .period = 1.09861228867,
                 .x = 0.25,
                 .multiplier = 0.601240875523,
                 .stability = 'S'}}},
    {.name = "false-period",
     .model = "var x = 1\nx' = x*(2 + sin(t) - x)\nperiod 1\n",
     .status = SAL_SEARCH_NOT_PERIODIC},
    /* The endemic orbit and the next three periods are from SciPy. */
    {.name = "conserved-total",
     .model = "var S = 999990, I = 10, R = 0\nS' = R/100 - S*I/2e6\nI' = S*I/2e6 - I/10\nR' = I/10 "
              "- R/100\nevery 60: S -= 0.3*S; R += 0.3*S\n",
     .orbits = {{.order = 1,
                 .period = 60,
                 .x = 148851.49937,
                 .multiplier = -0.24813279876,
                 .stability = 'S'},
                {.order = 1,
                 .period = 60,
                 .x = 512854.040119,
                 .multiplier = 446980.643214,
                 .stability = 'U'}},
     .has_continuum = true},
    {.name = "cycle-through-troughs",
     .model = "var x = 5, y = 1\nx' = x*(1 - x/30) - x*y/(1 + x)\ny' = y*(x/(1 + x) - 0.3)\n",
     .orbits =
         {{.order = 0, .period = 162.524955195, .x = ANY, .multiplier = ANY, .stability = 'S'}}},
    {.name = "delay-cycle-through-a-trough",
     .model = "var N = 500\nN' = 3.6*N*(1 - N(t - 1)/1000)\n",
     .orbits =
         {{.order = 0, .period = 10.4602808753, .x = ANY, .multiplier = 0, .stability = 'S'}}},
    {.name = "oregonator",
     .model = "var x = 1, y = 2, z = 3\nx' = 77.27*(y + x*(1 - 8.375e-6*x - y))\ny' = (z - (1 + "
              "x)*y)/77.27\nz' = 0.161*(x - z)\n",
     .orbits = {{.order = 0, .period = 302.858044, .x = ANY, .multiplier = 0, .stability = 'S'}}},
    {.name = "predator-prey-centre",
     .model = "var H = 3e4, L = 4e3\nH' = 0.55*H - 2.8e-5*H*L\nL' = 2.6e-5*H*L - 0.84*L\n",
     .has_continuum = true},
    {.name = "centre-within-a-level",
     .model = "var x = 1, y = 0.5, z = 0.2\nx' = x*(y - z)\ny' = y*(z - x)\nz' = z*(x - y)\n",
     .has_continuum = true},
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
    g_autoptr(SalOrbitSet) set = search(
        model, (SalOrbitSpec){.values = values, .max_order = c->max_order, .with_paths = true});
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
    g_autoptr(SalOrbitSet) set = search(model, (SalOrbitSpec){.values = values, .max_order = 6});
    unsigned counts[G_N_ELEMENTS(necklaces)] = {0};
    for (size_t k = 0; k < set->n_orbits; k++) {
        counts[set->orbits[k]->order]++;
        assert_relative(fabs(set->orbits[k]->multipliers[0].re),
                        ldexp(1, (int)set->orbits[k]->order), 1e-6);
    }
    g_assert_cmpmem(counts, sizeof counts, necklaces, sizeof necklaces);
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
    return g_test_run();
}
