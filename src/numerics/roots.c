/* Brent's method (Algorithms for Minimization without Derivatives, 1973, chapter 4): inverse
 * quadratic interpolation, with bisection whenever that makes poor progress. GSL has it too, but
 * allocates, evaluates both ends anew, and cannot hand control back between evaluations.
 *
 * A bracket of finite numbers closes within MAX_PLAIN_STEPS + 64 evaluations, whatever the function
 * and however many decades it spans. Of several zeros in it, any one may be found, and a zero at
 * which the sign does not change is not seen. */
#include "numerics/roots.h"

#include <float.h>
#include <glib.h>
#include <math.h>
#include <string.h>

/* Enough to halve a bracket to rounding error, unless its zero is far nearer to 0 than its ends
 * are. After that the count of doubles in the bracket is halved in place of its width. */
#define MAX_PLAIN_STEPS 80

/* The secant method takes about ten steps if it converges. The rest are for backing off. */
#define MAX_SECANT_STEPS 60

/* The share of its change over a bracket to which a function falls at a zero, with much room for
 * rounding and for steepness. At a pole it grows, and at a jump it stays. */
#define VANISHING 1e-6

static double width_allowed(SalTolerance tolerance, double x)
{
    return tolerance.absolute + MAX(tolerance.relative, 2 * DBL_EPSILON) * fabs(x) + DBL_MIN;
}

/* The place of `x` among all doubles, counted from 0. */
static gint64 ordinal_of(double x)
{
    const double size = fabs(x);
    gint64 bits;
    memcpy(&bits, &size, sizeof bits);
    return x < 0 ? -bits : bits;
}

static double middle_of(double a, double b, int n_steps)
{
    if (n_steps < MAX_PLAIN_STEPS)
        return a / 2 + b / 2;
    const gint64 ordinal = ordinal_of(a) / 2 + ordinal_of(b) / 2, bits = ABS(ordinal);
    double size;
    memcpy(&size, &bits, sizeof size);
    return ordinal < 0 ? -size : size;
}

static bool signs_differ(double a, double b)
{
    return (a <= 0 && b >= 0) || (a >= 0 && b <= 0);
}

static void put_best_first(SalBracket *bracket)
{
    if (fabs(bracket->other.f) < fabs(bracket->best.f)) {
        bracket->previous = bracket->best;
        bracket->best = bracket->other;
        bracket->other = bracket->previous;
    }
}

SalBracket sal_bracket(SalFunctionValue a, SalFunctionValue b, SalTolerance tolerance)
{
    g_assert(signs_differ(a.f, b.f));
    SalBracket bracket = {.best = b,
                          .other = a,
                          .previous = a,
                          .tolerance = tolerance,
                          .step = b.x - a.x,
                          .step_before = b.x - a.x};
    put_best_first(&bracket);
    return bracket;
}

/* The step from `best` to the zero of the inverse interpolant. It uses only ratios of values, so
 * that their size does not matter. */
static double interpolate(const SalBracket *bracket)
{
    const SalFunctionValue a = bracket->previous, b = bracket->best, c = bracket->other;
    const double s = b.f / a.f;
    if (a.x == c.x)
        return (c.x - b.x) * s / (s - 1);
    const double q = a.f / c.f, r = b.f / c.f;
    return s * ((c.x - b.x) * q * (q - r) - (b.x - a.x) * (r - 1)) / ((1 - q) * (r - 1) * (s - 1));
}

bool sal_bracket_next(SalBracket *bracket, double *x)
{
    const double best = bracket->best.x, span = bracket->other.x - best;
    const double least = width_allowed(bracket->tolerance, best) / 2;
    if (bracket->best.f == 0 || !(fabs(span) > 2 * least))
        return false;

    if (bracket->n_steps < MAX_PLAIN_STEPS && fabs(bracket->step_before) >= least &&
        fabs(bracket->previous.f) > fabs(bracket->best.f) && isfinite(bracket->previous.f)) {
        const double step = interpolate(bracket);
        if (step / span >= 0 && fabs(step) < 0.75 * fabs(span) - least / 2 &&
            fabs(step) < fabs(bracket->step_before) / 2) {
            bracket->step_before = bracket->step;
            bracket->step = step;
            *x = best + (fabs(step) > least ? step : copysign(least, span));
            return true;
        }
    }
    *x = middle_of(best, bracket->other.x, bracket->n_steps);
    bracket->step = bracket->step_before = *x - best;
    return true;
}

void sal_bracket_update(SalBracket *bracket, SalFunctionValue value)
{
    g_assert(!isnan(value.f));
    bracket->n_steps++;
    bracket->previous = bracket->best;
    bracket->best = value;
    if ((value.f < 0) == (bracket->other.f < 0)) {
        bracket->other = bracket->previous;
        bracket->step = bracket->step_before = value.x - bracket->previous.x;
    }
    put_best_first(bracket);
}

double sal_root_between_values(SalScalarFunc function, void *data, SalFunctionValue a,
                               SalFunctionValue b, SalTolerance tolerance)
{
    if (!signs_differ(a.f, b.f) || !isfinite(a.x) || !isfinite(b.x))
        return NAN;
    SalBracket bracket = sal_bracket(a, b, tolerance);
    for (double x; sal_bracket_next(&bracket, &x);) {
        const double f = function(x, data);
        if (isnan(f))
            return NAN;
        sal_bracket_update(&bracket, (SalFunctionValue){x, f});
    }
    return bracket.best.x;
}

double sal_root_between(SalScalarFunc function, void *data, double a, double b,
                        SalTolerance tolerance)
{
    const SalFunctionValue first = {a, function(a, data)}, second = {b, function(b, data)};
    return sal_root_between_values(function, data, first, second, tolerance);
}

double sal_zero_between(SalScalarFunc function, void *data, SalFunctionValue a, SalFunctionValue b)
{
    if ((a.f > 0) == (b.f > 0) || !isfinite(a.f - b.f))
        return NAN;
    const SalTolerance tolerance = {.absolute = DBL_EPSILON * fabs(b.x - a.x)};
    const double x = sal_root_between_values(function, data, a, b, tolerance);
    return !isnan(x) && fabs(function(x, data)) <= VANISHING * fabs(a.f - b.f) ? x : NAN;
}

double sal_root_near(SalScalarFunc function, void *data, double guess, double second_guess,
                     SalTolerance tolerance)
{
    const SalFunctionValue first = {guess, function(guess, data)};
    SalFunctionValue last = first;
    const double gap = second_guess - guess;
    double x = second_guess;
    for (int i = 0; i < MAX_SECANT_STEPS && isfinite(last.f) && last.f != 0 && isfinite(x); i++) {
        const double f = function(x, data);
        if (!isfinite(f)) {
            x = last.x / 2 + x / 2;
            continue;
        }
        const double step = (last.x - x) * (f / (f - last.f));

        /* A short step proves nothing on a long secant, which is then replaced by a short one, nor
         * beside a pole, where the function has grown. */
        const bool is_short = fabs(step) <= width_allowed(tolerance, x);
        if (is_short && fabs(last.x - x) <= fabs(gap) && fabs(f) <= fabs(first.f))
            return x + step;
        last = (SalFunctionValue){x, f};
        x += is_short ? gap / 2 : step;
    }
    return last.f == 0 ? last.x : NAN;
}

SalBoundary sal_bisect(SalPredicate predicate, void *data, SalBoundary boundary,
                       SalTolerance tolerance)
{
    g_assert(isfinite(boundary.inside) && isfinite(boundary.outside));
    for (int n_steps = 0;
         fabs(boundary.outside - boundary.inside) > width_allowed(tolerance, boundary.inside);
         n_steps++) {
        const double middle = middle_of(boundary.inside, boundary.outside, n_steps);
        *(predicate(middle, data) ? &boundary.inside : &boundary.outside) = middle;
    }
    return boundary;
}
