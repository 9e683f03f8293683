/* Zeros of a function of one variable, and the place where a predicate changes. Nothing here
 * allocates memory. */
#pragma once

#include <stdbool.h>

typedef double (*SalScalarFunc)(double x, void *data);
typedef bool (*SalPredicate)(double x, void *data);

/* A function's value `f` at `x`. */
typedef struct {
    double x, f;
} SalFunctionValue;

/* A search near x ends within absolute + relative·|x|, or within rounding error if that is more. */
typedef struct {
    double absolute, relative;
} SalTolerance;

#define SAL_TO_ROUNDING ((SalTolerance){0, 0})

/* The zero between `a` and `b`, in either order. At a pole or a jump it gives that place. NaN if
 * the signs at the ends do not differ, or the function is NaN on the way. */
double sal_root_between(SalScalarFunc function, void *data, double a, double b,
                        SalTolerance tolerance);

/* The same, where the values at the ends are known. */
double sal_root_between_values(SalScalarFunc function, void *data, SalFunctionValue a,
                               SalFunctionValue b, SalTolerance tolerance);

/* The same to rounding error, but NaN at a pole or a jump. A value of 0 counts as negative, so that
 * a scan over many brackets finds each change of sign once. */
double sal_zero_between(SalScalarFunc function, void *data, SalFunctionValue a, SalFunctionValue b);

/* The search by reverse communication, for a function that is costly, may fail, or is
 * evaluated for many brackets at once:
 *
 *     SalBracket bracket = sal_bracket(a, b, tolerance);
 *     for (double x; sal_bracket_next(&bracket, &x);)
 *         sal_bracket_update(&bracket, (SalFunctionValue){x, f(x)});
 *
 * The zero always lies between `best` and `other`, and `best` has the smaller |f|. */
typedef struct {
    SalFunctionValue best, other;

    /* Private. */
    SalFunctionValue previous;
    SalTolerance tolerance;
    double step, step_before;
    int n_steps;
} SalBracket;

/* The values must not be NaN, nor have the same sign. They may be infinite. */
SalBracket sal_bracket(SalFunctionValue a, SalFunctionValue b, SalTolerance tolerance);
bool sal_bracket_next(SalBracket *bracket, double *x);
void sal_bracket_update(SalBracket *bracket, SalFunctionValue value);

/* A zero near the two guesses, by the secant method, which backs off from where the function has no
 * finite value. NaN if it does not converge. */
double sal_root_near(SalScalarFunc function, void *data, double guess, double second_guess,
                     SalTolerance tolerance);

/* Two places, in either order, at which a predicate is true and false. */
typedef struct {
    double inside, outside;
} SalBoundary;

/* Narrows `boundary` by bisection. The predicate is not asked at its ends. */
SalBoundary sal_bisect(SalPredicate predicate, void *data, SalBoundary boundary,
                       SalTolerance tolerance);
