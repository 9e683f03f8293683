/* seasonal-supplement over eps and a. */
#include "peer.h"

typedef struct {
    double eps, a;
} Values;

static int field(double t, const double *state, double *rate, void *data)
{
    const Values *values = data;
    const double x = state[0], y1 = state[1], y2 = state[2];
    const double phase = M_PI / 2 * t;
    const double s = 1 + values->eps * sin(phase), c = 1 + values->eps * cos(phase);
    const double eaten = values->a * x * y2;
    rate[0] = s * (2 * x - eaten + 0.5) - c * x * x;
    rate[1] = s * (1.4 * y2 + 0.8 * c * eaten - y1) - c * y1 * (0.1 + 0.1 * y1);
    rate[2] = s * y1 - c * y2 * (0.1 + 0.5 * y2);
    return GSL_SUCCESS;
}

static bool run(const Stepper *stepper, double eps, double a, double span, double *state)
{
    Values values = {eps, a};
    const gsl_odeiv2_system system = {field, NULL, 3, &values};
    double t = 0, h = 0.1;
    state[0] = state[1] = state[2] = 1;
    return stepper_flow(stepper, &system, &t, span, &h, state);
}

const Peer peer_seasonal = {"seasonal", 3, 1, run};
