/* Brent's search by parabolas and golden sections (Algorithms for Minimization without Derivatives,
 * 1973, chapter 5), from GSL. Values alone place a smooth extreme only to the square root of their
 * own error. Where the slope is at hand, its zero gives all the digits. */
#include "numerics/minima.h"

#include <glib.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_min.h>
#include <math.h>

/* The share of the first bracket below which GSL takes no step, with a margin. */
#define FINEST (8 * GSL_SQRT_DBL_EPSILON)

/* Golden sections alone reach FINEST in 34 steps. */
#define MAX_STEPS 100

SalFunctionValue sal_parabola_vertex(SalFunctionValue a, SalFunctionValue b, SalFunctionValue c)
{
    const double left = (a.f - b.f) / (a.x - b.x), right = (c.f - b.f) / (c.x - b.x);
    const double bend = (right - left) / (c.x - a.x), slope = left - bend * (a.x - b.x);
    const double shift = -slope / (2 * bend);
    return (SalFunctionValue){b.x + shift, b.f + slope * shift / 2};
}

/* GSL's least step is relative to the abscissa, so the bracket is mapped to [1, 2]. */
typedef struct {
    SalScalarFunc function;
    void *data;
    double from, span, sign;
} Mapped;

static double abscissa_of(const Mapped *mapped, double u)
{
    return mapped->from + (u - 1) * mapped->span;
}

static double mapped_value(double u, void *data)
{
    const Mapped *mapped = data;
    return mapped->sign * mapped->function(abscissa_of(mapped, u), mapped->data);
}

SalFunctionValue sal_extreme_between(SalScalarFunc function, void *data, SalFunctionValue a,
                                     SalFunctionValue b, SalFunctionValue c, SalTolerance tolerance)
{
    Mapped mapped = {function, data, .from = a.x, .span = c.x - a.x, .sign = b.f < a.f ? 1 : -1};
    const double sign = mapped.sign, start = 1 + (b.x - a.x) / mapped.span;
    if (!(sign * b.f < sign * a.f && sign * b.f < sign * c.f && start > 1 && start < 2))
        return b;

    const double allowed = tolerance.absolute + tolerance.relative * fabs(b.x);
    const double finest = fmax(FINEST, allowed / fabs(mapped.span));
    gsl_function problem = {mapped_value, &mapped};
    gsl_min_fminimizer *search = gsl_min_fminimizer_alloc(gsl_min_fminimizer_brent);
    int status = gsl_min_fminimizer_set_with_values(search, &problem, start, sign * b.f, 1,
                                                    sign * a.f, 2, sign * c.f);
    for (int i = 0;
         i < MAX_STEPS && status == GSL_SUCCESS && search->x_upper - search->x_lower > finest; i++)
        status = gsl_min_fminimizer_iterate(search);
    if (search->f_minimum < sign * b.f)
        b = (SalFunctionValue){abscissa_of(&mapped, search->x_minimum), sign * search->f_minimum};
    gsl_min_fminimizer_free(search);
    return b;
}
