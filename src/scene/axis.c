#include "scene/axis.h"

#define LARGEST 1e300
#define NARROWEST 1e-11 /* of the values' size: ticks then have at most 13 digits */

SalRange sal_range_mend(SalRange range, bool logarithmic)
{
    if (!(range.lo <= range.hi))
        range = (SalRange){0, 1};
    range.lo = CLAMP(range.lo, -LARGEST, LARGEST);
    range.hi = CLAMP(range.hi, -LARGEST, LARGEST);
    if (logarithmic) {
        range.hi = range.hi > 0 ? fmax(range.hi, 1e-300) : 1;
        range.lo = fmax(range.lo > 0 ? range.lo : range.hi * 1e-4, 1e-305);
    }
    const double size = fmax(fabs(range.lo), fabs(range.hi));
    const double least = size == 0 ? 2 : fmax(size * NARROWEST, 1e-304);
    if (range.hi - range.lo < 0.99 * least) {
        const double middle = range.lo / 2 + range.hi / 2;
        range = (SalRange){middle - least / 2, middle + least / 2};
    }
    return range;
}

double sal_round_step(double step)
{
    const double power = pow(10, floor(log10(step)));
    const double mantissa = step / power;
    return power * (mantissa < 1.42 ? 1 : mantissa < 3.2 ? 2 : mantissa < 7.1 ? 5 : 10);
}

/* The nearest of 1, 2 and 5 times a power of ten at or above `value`; or at or below it. */
static double round_outward(double value, bool is_up)
{
    static const double mantissas[] = {1, 2, 5, 10};
    const double power = pow(10, floor(log10(value)));
    size_t i = 0;
    while (i < 2 && mantissas[i + 1] * power <= value)
        i++;
    return power * mantissas[is_up && mantissas[i] * power < value ? i + 1 : i];
}

/* Round ends would waste much of a range that spans little more than a decade. */
static SalRange round_logarithmic(SalRange range)
{
    const double decades = log10(range.hi) - log10(range.lo), margin = pow(10, 0.04 * decades);
    range = sal_range_mend((SalRange){range.lo / margin, range.hi * margin}, true);
    if (decades > 1.5)
        range = (SalRange){round_outward(range.lo, false), round_outward(range.hi, true)};
    return sal_range_mend(range, true);
}

SalRange sal_range_round(SalRange range, bool logarithmic)
{
    if (!(range.lo <= range.hi))
        return sal_range_mend(range, logarithmic);
    const double size = fmax(fabs(range.lo), fabs(range.hi));
    /* What is constant to six digits is drawn as constant, and not as its rounding errors. */
    if (range.hi - range.lo <= 1e-6 * size)
        range = (SalRange){range.lo - 0.1 * size, range.hi + 0.1 * size};
    range = sal_range_mend(range, logarithmic);
    if (logarithmic)
        return round_logarithmic(range);
    const double width = range.hi - range.lo;
    const double step = sal_round_step(width / 12);
    SalRange round = {floor((range.lo - 0.03 * width) / step) * step,
                      ceil((range.hi + 0.03 * width) / step) * step};
    if (range.lo >= 0 && range.lo < 0.3 * range.hi)
        round.lo = 0;
    return sal_range_mend(round, false);
}

SalAxis sal_axis(SalRange range, bool logarithmic, double from, double to)
{
    range = sal_range_mend(range, logarithmic);
    const double origin = logarithmic ? log(range.lo) : range.lo;
    const double end = logarithmic ? log(range.hi) : range.hi;
    const double scale = CLAMP((to - from) / (end - origin), -1e308, 1e308);
    return (SalAxis){range, logarithmic, from, to, origin, scale};
}

double sal_axis_to_value(const SalAxis *axis, double pixel)
{
    const double place = axis->origin + (pixel - axis->from) / axis->scale;
    return axis->logarithmic ? exp(place) : place;
}
