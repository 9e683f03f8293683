/* ipm-stages over tau and u1. The pest falls to tiny numbers and returns, so the tolerance is
 * relative alone. */
#include "peer.h"

typedef struct {
    double m;
} Values;

static int field(double t, const double *state, double *rate, void *data)
{
    const Values *values = data;
    const double x = state[0], y1 = state[1], y2 = state[2];
    const double eaten = x / (1 + values->m * x) * y2;
    rate[0] = x - 0.1 * x * x - eaten;
    rate[1] = 0.6 * eaten - 0.7 * y1;
    rate[2] = 0.5 * y1 - 0.3 * y2;
    return GSL_SUCCESS;
}

static bool run(const Stepper *stepper, double tau, double u1, double span, double *state)
{
    Values values = {.m = 0};
    const gsl_odeiv2_system system = {field, NULL, 3, &values};
    double t = 0, h = 0.1;
    state[0] = 1;
    state[1] = state[2] = 0.5;

    /* Spraying and release take turns. */
    for (unsigned k = 0;; k++) {
        const bool sprays = k % 2 == 0;
        const unsigned period = k / 2;
        const double due = (period + (sprays ? 0.4 : 1)) * tau;
        if (!stepper_flow(stepper, &system, &t, fmin(due, span), &h, state))
            return false;
        if (due > span * (1 + 1e-14))
            return true;
        if (sprays) {
            state[0] *= 0.5;
            state[1] *= 0.9;
            state[2] *= 0.8;
        } else {
            state[1] += u1;
            state[2] += 0.4;
        }
    }
}

const Peer peer_pest = {"pest", 3, 0, run};
