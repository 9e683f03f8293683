/* Interval arithmetic (Moore, "Interval Analysis", 1966), extended to poles and the edges of
 * domains. An infinite bound stands for an overflow or a pole, and is never a value. */
#include "eval/interval.h"

#include <float.h>

static const SalInterval nowhere = {NAN, NAN, true};
static const SalInterval everything = {-INFINITY, INFINITY, true};

static SalInterval between(double a, double b)
{
    return a < b ? sal_interval(a, b) : sal_interval(b, a);
}

static SalInterval broken_if(bool broken, SalInterval x)
{
    x.broken |= broken;
    return x;
}

static SalInterval hull(SalInterval a, SalInterval b)
{
    return (SalInterval){fmin(a.lo, b.lo), fmax(a.hi, b.hi), a.broken || b.broken};
}

static SalInterval monotone(SalOp op, SalInterval a)
{
    return between(sal_op_apply(op, a.lo, 0, 0), sal_op_apply(op, a.hi, 0, 0));
}

static SalInterval monotone_within(SalOp op, SalInterval a, double lo, double hi)
{
    if (a.hi < lo || a.lo > hi)
        return nowhere;
    return broken_if(a.lo < lo || a.hi > hi,
                     monotone(op, sal_interval(fmax(a.lo, lo), fmin(a.hi, hi))));
}

static SalInterval magnitude(SalInterval a)
{
    return sal_interval_has_zero(a) ? sal_interval(0, fmax(-a.lo, a.hi)) : monotone(SAL_OP_ABS, a);
}

/* An infinite bound is never reached, so zero times it is zero. */
static double times(double a, double b)
{
    return a == 0 || b == 0 ? 0 : a * b;
}

static SalInterval multiply(SalInterval a, SalInterval b)
{
    const SalInterval low = between(times(a.lo, b.lo), times(a.lo, b.hi));
    const SalInterval high = between(times(a.hi, b.lo), times(a.hi, b.hi));
    return sal_interval(low.lo < high.lo ? low.lo : high.lo, low.hi > high.hi ? low.hi : high.hi);
}

static SalInterval divide(SalInterval a, SalInterval b)
{
    if (!sal_interval_has_zero(b))
        return hull(between(a.lo / b.lo, a.lo / b.hi), between(a.hi / b.lo, a.hi / b.hi));
    if (b.lo == 0 && b.hi == 0)
        return nowhere;
    const SalInterval inverse =
        sal_interval(b.lo == 0 ? 1 / b.hi : -INFINITY, b.hi == 0 ? 1 / b.lo : INFINITY);
    return broken_if(true, multiply(a, inverse));
}

static SalInterval whole_power(SalInterval a, double n)
{
    if (fmod(n, 2) == 0)
        a = magnitude(a);
    const SalInterval result = between(pow(a.lo, fabs(n)), pow(a.hi, fabs(n)));
    return n < 0 ? divide(sal_interval(1, 1), result) : result;
}

static SalInterval power(SalInterval a, SalInterval b)
{
    if (b.lo == b.hi && b.lo == floor(b.lo))
        return whole_power(a, b.lo);
    if (a.lo < 0 && floor(b.hi) >= b.lo)
        return everything;
    if (a.hi < 0)
        return nowhere;
    const double lo = fmax(a.lo, 0);
    return broken_if(
        a.lo < 0 || (lo == 0 && b.lo <= 0),
        hull(between(pow(lo, b.lo), pow(lo, b.hi)), between(pow(a.hi, b.lo), pow(a.hi, b.hi))));
}

/* a/(1 + a*b) rises with a and falls with b, on either side of its pole. */
static SalInterval saturate(SalInterval a, SalInterval b)
{
    const SalInterval product = multiply(a, b);
    if (product.lo <= -1 && product.hi >= -1)
        return everything;
    return sal_interval(sal_op_apply(SAL_OP_SATURATE, a.lo, b.hi, 0),
                        sal_op_apply(SAL_OP_SATURATE, a.hi, b.lo, 0));
}

/* What is cut off is negligible, so the step to 0 does not count as a jump. */
static SalInterval cut_off(SalInterval a, SalInterval b)
{
    const SalInterval size = magnitude(b);
    if (size.lo > SAL_CUTOFF)
        return sal_interval(0, 0);
    return !(size.hi <= SAL_CUTOFF) && !isnan(a.lo) ? hull(a, sal_interval(0, 0)) : a;
}

/* A bound that has overflowed on the inner side is the greatest that is known to hold. */
static SalInterval within_range(SalInterval a)
{
    return (SalInterval){a.lo > DBL_MAX ? DBL_MAX : a.lo, a.hi < -DBL_MAX ? -DBL_MAX : a.hi,
                         a.broken};
}

/* An exponential or a power of positive numbers may underflow, but is never 0 throughout. */
static SalInterval positive(SalInterval a)
{
    a.hi = a.hi == 0 ? DBL_TRUE_MIN : a.hi;
    return a;
}

static bool holds_one_of(SalInterval a, double first, double spacing)
{
    return floor((a.hi - first) / spacing) >= (a.lo - first) / spacing;
}

static SalInterval wave(SalOp op, SalInterval a, double crest)
{
    SalInterval result = monotone(op, a);
    if (holds_one_of(a, crest, 2 * M_PI))
        result.hi = 1;
    if (holds_one_of(a, crest + M_PI, 2 * M_PI))
        result.lo = -1;
    return result;
}

static SalInterval angle(SalInterval y, SalInterval x)
{
    if (x.lo <= 0 && sal_interval_has_zero(y))
        return broken_if(true, sal_interval(-M_PI, M_PI));
    return hull(between(atan2(y.lo, x.lo), atan2(y.lo, x.hi)),
                between(atan2(y.hi, x.lo), atan2(y.hi, x.hi)));
}

static SalInterval staircase(SalOp op, SalInterval a)
{
    const SalInterval result = monotone(op, a);
    return broken_if(result.lo != result.hi, result);
}

static SalInterval modulo(SalInterval a, SalInterval b)
{
    const SalInterval turns = staircase(SAL_OP_FLOOR, divide(a, b));
    if (turns.broken || sal_interval_has_zero(b))
        return broken_if(true, hull(sal_interval(0, 0), b));
    const SalInterval whole = multiply(b, turns);
    return sal_interval(a.lo - whole.hi, a.hi - whole.lo);
}

static SalInterval verdict(bool always, bool never)
{
    return (SalInterval){always, !never, !always && !never};
}

static bool is_true(SalInterval a)
{
    return a.lo > 0 || a.hi < 0;
}

static bool is_false(SalInterval a)
{
    return a.lo == 0 && a.hi == 0;
}

static SalInterval compare(SalOp op, SalInterval a, SalInterval b)
{
    const bool apart = a.hi < b.lo || b.hi < a.lo;
    const bool same = a.lo == b.hi && a.hi == b.lo;
    switch (op) {
    case SAL_OP_LT:
        return verdict(a.hi < b.lo, a.lo >= b.hi);
    case SAL_OP_LE:
        return verdict(a.hi <= b.lo, a.lo > b.hi);
    case SAL_OP_GT:
        return verdict(a.lo > b.hi, a.hi <= b.lo);
    case SAL_OP_GE:
        return verdict(a.lo >= b.hi, a.hi < b.lo);
    case SAL_OP_EQ:
        return verdict(same, apart);
    default:
        return verdict(apart, same);
    }
}

static SalInterval enclose(SalOp op, SalInterval a, SalInterval b)
{
    switch (op) {
    case SAL_OP_ADD:
        return sal_interval(a.lo + b.lo, a.hi + b.hi);
    case SAL_OP_SUB:
        return sal_interval(a.lo - b.hi, a.hi - b.lo);
    case SAL_OP_MUL:
    case SAL_OP_STRONG_MUL:
        return multiply(a, b);
    case SAL_OP_DIV:
        return divide(a, b);
    case SAL_OP_POW:
        return a.hi > 0 ? positive(power(a, b)) : power(a, b);
    case SAL_OP_EXP:
        return positive(monotone(op, a));
    case SAL_OP_SATURATE:
        return saturate(a, b);
    case SAL_OP_MOD:
        return modulo(a, b);
    case SAL_OP_ATAN2:
        return angle(a, b);
    case SAL_OP_MIN:
        return sal_interval(fmin(a.lo, b.lo), fmin(a.hi, b.hi));
    case SAL_OP_MAX:
        return sal_interval(fmax(a.lo, b.lo), fmax(a.hi, b.hi));
    case SAL_OP_SIN:
        return wave(op, a, M_PI_2);
    case SAL_OP_COS:
        return wave(op, a, 0);
    case SAL_OP_TAN:
        return holds_one_of(a, M_PI_2, M_PI) ? everything : monotone(op, a);
    case SAL_OP_ASIN:
    case SAL_OP_ACOS:
        return monotone_within(op, a, -1, 1);
    case SAL_OP_LN:
    case SAL_OP_LOG10:
        return broken_if(a.lo <= 0, monotone_within(op, a, 0, INFINITY));
    case SAL_OP_LOG1P:
        return broken_if(a.lo <= -1, monotone_within(op, a, -1, INFINITY));
    case SAL_OP_SQRT:
        return monotone_within(op, a, 0, INFINITY);
    case SAL_OP_ABS:
    case SAL_OP_COSH:
        return monotone(op, magnitude(a));
    case SAL_OP_SIGN:
    case SAL_OP_HEAV:
    case SAL_OP_FLOOR:
    case SAL_OP_CEIL:
        return staircase(op, a);
    case SAL_OP_NOT:
        return verdict(is_false(a), is_true(a));
    case SAL_OP_AND:
        return verdict(is_true(a) && is_true(b), is_false(a) || is_false(b));
    case SAL_OP_OR:
        return verdict(is_true(a) || is_true(b), is_false(a) && is_false(b));
    default:
        return sal_op_is_comparison(op) ? compare(op, a, b) : monotone(op, a);
    }
}

SalInterval sal_interval_apply(SalOp op, SalInterval a, SalInterval b, SalInterval c)
{
    if (op == SAL_OP_IF) {
        if (is_true(a) || is_false(a))
            return broken_if(a.broken, is_true(a) ? b : c);
        return broken_if(true, hull(b, c));
    }
    if (op == SAL_OP_CUTOFF)
        return cut_off(a, b);
    if (op == SAL_OP_STRONG_MUL && is_false(b))
        return b;
    if (op < SAL_OP_ADD)
        b = a;
    if (isnan(a.lo) || isnan(b.lo))
        return sal_op_is_comparison(op) ? verdict(op == SAL_OP_NE, op != SAL_OP_NE) : nowhere;

    SalInterval result = within_range(enclose(op, within_range(a), within_range(b)));
    if (isnan(result.lo) != isnan(result.hi))
        return everything;

    /* A comparison with no value is false, so a sure "true" holds only where there is one. */
    if (sal_op_is_comparison(op) && (a.broken || b.broken) && is_true(result) != (op == SAL_OP_NE))
        return verdict(false, false);
    if (op < SAL_OP_LT)
        result.broken |= a.broken || b.broken;
    return result;
}
