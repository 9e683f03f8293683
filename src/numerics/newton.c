/* Newton's method with damping (P. Deuflhard, Newton Methods for Nonlinear Problems, 2004). A step
 * is accepted if it reduces the residual or, for a guess that is near, the next correction.
 *
 * Blind spots: convergence is linear at a multiple zero, and an iterate whose residual is within
 * the noise is accepted however ill-conditioned it is. */
#include "numerics/newton.h"

#include <glib.h>
#include <math.h>

/* Each retreat keeps this share of the step. After four, under 1% of it is left, and the
 * linearisation is of no use. */
#define RETREAT 0.3
#define MAX_RETREATS 4

/* A step that is damped by half and gains under a tenth is slow. A run of them is creeping towards
 * a minimum of the residual that is no zero. */
#define SLOW_DAMPING 0.5
#define SLOW_GAIN 0.9
#define MAX_SLOW_STEPS 8

/* Even at a triple zero the corrections shrink by 2/3 each time. Within the noise, one that shrinks
 * less is made of noise. */
#define STAGNATION 0.7

/* Without damping, the second correction may be this much longer than the first, since the first
 * can be short by chance in all but the most nonlinear direction. */
#define FIRST_GROWTH 2

static SalNewtonStatus retreat(SalNewton *newton)
{
    const double noise = newton->options.noise;
    newton->is_final = newton->last.residual <= noise || newton->last.length <= noise;
    if (!newton->is_final && ++newton->n_retreats > MAX_RETREATS)
        return SAL_NEWTON_DIVERGED;
    newton->last.damping *= newton->is_final ? 0 : RETREAT;
    newton->system->move(newton->data, newton->last.damping);
    return SAL_NEWTON_CONTINUE;
}

static SalNewtonStatus advance(SalNewton *newton, bool is_first)
{
    const SalNewtonOptions *options = &newton->options;
    SalNewtonCorrection now = {.damping = 1};
    if (!newton->system->linearise(newton->data, &now) || !isfinite(now.length))
        return SAL_NEWTON_SINGULAR;

    if (now.length <= options->tolerance &&
        (options->max_residual == 0 || now.residual <= options->max_residual)) {
        if (options->takes_last_step)
            newton->system->move(newton->data, 1);
        return SAL_NEWTON_CONVERGED;
    }
    const double ratio = is_first ? 0 : now.length / newton->last.length;
    if (ratio > STAGNATION &&
        (now.residual <= options->noise || now.length <= options->noisy_length))
        return SAL_NEWTON_CONVERGED;
    if (newton->system->residual == NULL &&
        !(ratio < (newton->n_iterations == 2 ? FIRST_GROWTH : 1)))
        return SAL_NEWTON_DIVERGED;

    newton->last = now;
    newton->n_retreats = 0;
    newton->system->move(newton->data, now.damping);
    return SAL_NEWTON_CONTINUE;
}

SalNewtonStatus sal_newton_iterate(SalNewton *newton, bool is_evaluated)
{
    g_assert(newton->options.max_iterations > 0);
    if (newton->is_final)
        return is_evaluated ? SAL_NEWTON_CONVERGED : SAL_NEWTON_UNDEFINED;
    if (++newton->n_iterations > newton->options.max_iterations)
        return SAL_NEWTON_TOO_SLOW;

    const bool is_first = newton->n_iterations == 1;
    if (is_first || newton->system->residual == NULL)
        return is_evaluated ? advance(newton, is_first) : SAL_NEWTON_UNDEFINED;

    const double residual = is_evaluated ? newton->system->residual(newton->data) : NAN;
    if (!(residual < newton->last.residual))
        return retreat(newton);
    if (residual > SLOW_GAIN * newton->last.residual && newton->last.damping < SLOW_DAMPING &&
        ++newton->n_slow_steps > MAX_SLOW_STEPS)
        return SAL_NEWTON_TOO_SLOW;
    return advance(newton, false);
}

SalNewtonStatus sal_newton_solve(const SalNewtonSystem *system, void *data,
                                 SalNewtonOptions options)
{
    SalNewton newton = {.system = system, .data = data, .options = options};
    SalNewtonStatus status;
    do
        status = sal_newton_iterate(&newton, system->evaluate(data));
    while (status == SAL_NEWTON_CONTINUE);
    return status;
}

const char *sal_newton_status_name(SalNewtonStatus status)
{
    static const char *const names[] = {
        [SAL_NEWTON_CONTINUE] = "Newton's method was interrupted",
        [SAL_NEWTON_CONVERGED] = "Newton's method converged",
        [SAL_NEWTON_UNDEFINED] = "the equations could not be evaluated",
        [SAL_NEWTON_SINGULAR] = "Newton's method found no usable correction",
        [SAL_NEWTON_DIVERGED] = "Newton's method diverged",
        [SAL_NEWTON_TOO_SLOW] = "Newton's method converged too slowly",
    };
    return names[status];
}
