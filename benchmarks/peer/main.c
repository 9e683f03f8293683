/* sweep-peer MODEL TOLERANCE SPAN LO HI N LO HI N: the final state at each cell, as CSV. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "peer.h"

typedef struct {
    double lo, hi;
    size_t count;
} Axis;

static Axis read_axis(char **words)
{
    return (Axis){strtod(words[0], NULL), strtod(words[1], NULL), strtoul(words[2], NULL, 10)};
}

static double axis_value(Axis axis, size_t i)
{
    return axis.count > 1 ? axis.lo + (axis.hi - axis.lo) * i / (axis.count - 1) : axis.lo;
}

static const Peer *find_peer(const char *name)
{
    const Peer *const peers[] = {&peer_holling, &peer_pest, &peer_delay, &peer_seasonal, NULL};
    const Peer *const *peer = peers;
    while (*peer != NULL && strcmp((*peer)->name, name) != 0)
        peer++;
    return *peer;
}

static void sweep(const Peer *peer, const Stepper *stepper, double span, Axis slow, Axis fast)
{
    puts("u,v,state");
    for (size_t cell = 0; fast.count > 0 && cell < slow.count * fast.count; cell++) {
        const double u = axis_value(slow, cell / fast.count);
        const double v = axis_value(fast, cell % fast.count);
        double state[PEER_MAX_VARIABLES];
        const bool done = peer->run(stepper, u, v, span, state);
        printf("%.12g,%.12g", u, v);
        for (size_t i = 0; i < peer->n_variables; i++)
            printf(",%.12g", done ? state[i] : NAN);
        putchar('\n');
    }
}

int main(int argc, char **argv)
{
    const Peer *peer = argc == 10 ? find_peer(argv[1]) : NULL;
    if (peer == NULL) {
        fputs("usage: sweep-peer holling|pest|delay|seasonal TOL SPAN LO HI N LO HI N\n", stderr);
        return 2;
    }
    gsl_set_error_handler_off();
    const double tolerance = strtod(argv[2], NULL);
    const Stepper stepper = {
        .step = gsl_odeiv2_step_alloc(gsl_odeiv2_step_rk8pd, peer->n_variables),
        .control = gsl_odeiv2_control_y_new(peer->absolute_share * tolerance, tolerance),
        .evolve = gsl_odeiv2_evolve_alloc(peer->n_variables),
        .tolerance = tolerance,
    };
    sweep(peer, &stepper, strtod(argv[3], NULL), read_axis(argv + 4), read_axis(argv + 7));
    gsl_odeiv2_evolve_free(stepper.evolve);
    gsl_odeiv2_control_free(stepper.control);
    gsl_odeiv2_step_free(stepper.step);
    return 0;
}
