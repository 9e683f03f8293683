/* The peer of the sweep benchmark: what a careful researcher would write in C for one model, with
 * the field compiled in, on GSL's rk8pd. It shares no code with Saltus. */
#pragma once

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <math.h>
#include <stdbool.h>

#define PEER_MAX_VARIABLES 3

/* GSL's objects, allocated once for the whole grid. */
typedef struct {
    gsl_odeiv2_step *step;
    gsl_odeiv2_control *control;
    gsl_odeiv2_evolve *evolve;
    double tolerance;
} Stepper;

typedef struct {
    const char *name;
    size_t n_variables;
    double absolute_share; /* the absolute tolerance, as a share of the relative one */

    /* Leaves in `state` the state at `span`, for the varied values `u` and `v`. */
    bool (*run)(const Stepper *stepper, double u, double v, double span, double *state);
} Peer;

extern const Peer peer_holling, peer_pest, peer_delay, peer_seasonal;

/* Integrates a smooth stretch. The step size `h` carries over to the next. */
static inline bool stepper_flow(const Stepper *stepper, const gsl_odeiv2_system *system, double *t,
                                double to, double *h, double *state)
{
    gsl_odeiv2_evolve_reset(stepper->evolve);
    while (*t < to) {
        if (gsl_odeiv2_evolve_apply(stepper->evolve, stepper->control, stepper->step, system, t, to,
                                    h, state) != GSL_SUCCESS)
            return false;
    }
    return true;
}
