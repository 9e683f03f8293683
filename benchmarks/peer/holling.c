/* holling3-threshold at the values of Figure 17, over h and c.
 *
 * GSL has no dense output. A crossing is first placed on the cubic through the step's ends, and
 * then made exact by Newton's method, with whole rk8pd steps from the step's beginning. */
#include <string.h>

#include "peer.h"

typedef struct {
    double t, state[2], rate[2];
} Point;

static int field(double t, const double *state, double *rate, void *data)
{
    const double x = state[0], y = state[1];
    rate[0] = x * (1 - x) - x * x * y / ((0.1 + x) * (0.01 + x));
    rate[1] = y * (0.4 - 0.4 * y / x);
    return GSL_SUCCESS;
}

static const gsl_odeiv2_system holling = {field, NULL, 2, NULL};

static Point step_to(const Stepper *stepper, const Point *from, double t)
{
    Point to = {t, {from->state[0], from->state[1]}};
    double error[2];
    gsl_odeiv2_step_apply(stepper->step, from->t, t - from->t, to.state, error, from->rate, to.rate,
                          &holling);
    return to;
}

/* When the cubic through the two points reaches the threshold. */
static double guess_crossing(const Point *from, const Point *to, double threshold)
{
    const double h = to->t - from->t, rise = to->state[1] - from->state[1];
    const double c0 = from->state[1] - threshold, c1 = h * from->rate[1];
    const double c3 = c1 + h * to->rate[1] - 2 * rise, c2 = rise - c1 - c3;
    double s = -c0 / rise;
    for (int i = 0; i < 3; i++) {
        s -= (c0 + s * (c1 + s * (c2 + s * c3))) / (c1 + s * (2 * c2 + 3 * s * c3));
        s = fmin(fmax(s, 0), 1);
    }
    return from->t + s * h;
}

static Point locate(const Stepper *stepper, const Point *from, const Point *to, double threshold)
{
    double lo = from->t, hi = to->t, t = guess_crossing(from, to, threshold);
    for (int i = 0;; i++) {
        Point at = step_to(stepper, from, t);
        const double shift = (threshold - at.state[1]) / at.rate[1];

        /* The last correction is so short that Euler's error is within the tolerance. */
        if (shift * shift < stepper->tolerance || i == 60)
            return (Point){t + shift, {at.state[0] + shift * at.rate[0], threshold}};
        *(at.state[1] < threshold ? &lo : &hi) = t;
        t = t + shift > lo && t + shift < hi ? t + shift : (lo + hi) / 2;
    }
}

/* A step may pass over a peak that rises above the threshold. If so, it is cut at the peak. */
static void cut_at_peak(const Stepper *stepper, const Point *from, Point *to, double threshold)
{
    if (from->rate[1] <= 0 || to->rate[1] >= 0)
        return;
    const double wait = (to->t - from->t) * from->rate[1] / (from->rate[1] - to->rate[1]);
    if (from->state[1] + wait * from->rate[1] < threshold)
        return;
    const Point peak = step_to(stepper, from, from->t + wait);
    if (peak.state[1] >= threshold)
        *to = peak;
}

static bool run(const Stepper *stepper, double threshold, double c, double span, double *state)
{
    Point now = {0, {0.2, 0.1}};
    double h = 0.1;
    gsl_odeiv2_evolve_reset(stepper->evolve);
    while (now.t < span) {
        Point from = now;
        if (gsl_odeiv2_evolve_apply(stepper->evolve, stepper->control, stepper->step, &holling,
                                    &now.t, span, &h, now.state) != GSL_SUCCESS)
            return false;
        memcpy(from.rate, stepper->evolve->dydt_in, sizeof from.rate);
        memcpy(now.rate, stepper->evolve->dydt_out, sizeof now.rate);
        if (now.state[1] < threshold)
            cut_at_peak(stepper, &from, &now, threshold);
        if (now.state[1] >= threshold) {
            now = locate(stepper, &from, &now, threshold);
            now.state[0] += c - 0.2 * now.state[0];
            now.state[1] -= 0.2;
            gsl_odeiv2_evolve_reset(stepper->evolve);
        }
    }
    memcpy(state, now.state, sizeof now.state);
    return true;
}

const Peer peer_holling = {"holling", 2, 1, run};
