#include "figure/draw/ticks.h"

#include <string.h>

#define MINUS "\u2212"

/* Zeros are hard to count from here on, and below here. */
#define LARGE 1e5
#define SMALL 1e-3

/* Once a picture has powers of ten, it uses them from here on, and below here. */
#define FAIRLY_LARGE 1e3
#define FAIRLY_SMALL 1e-2

/* Rounding must not put an end of a range beyond one of those. */
#define SLACK 1e-6

static double size_of(SalRange range)
{
    return fmax(fabs(range.lo), fabs(range.hi));
}

void sal_number_style_add(SalNumberStyle *style, SalRange range, bool logarithmic)
{
    range = sal_range_mend(range, logarithmic);
    style->has_large_powers |= size_of(range) >= LARGE * (1 - SLACK);
    style->has_small_powers |= (logarithmic ? 2 * range.lo : size_of(range)) < SMALL * (1 - SLACK);
}

static bool needs_power(SalNumberStyle style, double size)
{
    return size >= (style.has_large_powers ? FAIRLY_LARGE : LARGE) * (1 - SLACK) ||
           size < (style.has_small_powers ? FAIRLY_SMALL : SMALL) * (1 - SLACK);
}

static void format_fixed(char *buffer, size_t size, double value, int decimals)
{
    char format[16], digits[40];
    g_snprintf(format, sizeof format, "%%.%df", CLAMP(decimals, 0, 20));
    g_ascii_formatd(digits, sizeof digits, format, fabs(value));
    g_snprintf(buffer, size, "%s%s", value < 0 ? MINUS : "", digits);
}

static void trim_zeros(char *number)
{
    if (strchr(number, '.') == NULL)
        return;
    char *end = number + strlen(number);
    while (end[-1] == '0')
        end--;
    end[end[-1] == '.' ? -1 : 0] = '\0';
}

/* `drops_one` writes a power of ten without its factor. */
static void format_scientific(char buffer[SAL_NUMBER_SIZE], double value, int digits,
                              bool drops_one)
{
    char format[16], number[40];
    g_snprintf(format, sizeof format, "%%.%de", CLAMP(digits - 1, 0, 16));
    g_ascii_formatd(number, sizeof number, format, fabs(value));
    char *e = strchr(number, 'e');
    const int exponent = (int)g_ascii_strtoll(e + 1, NULL, 10);
    *e = '\0';
    trim_zeros(number);
    const bool is_power = drops_one && strcmp(number, "1") == 0;
    g_snprintf(buffer, SAL_NUMBER_SIZE, "%s%s%s10<sup>%s%d</sup>", value < 0 ? MINUS : "",
               is_power ? "" : number, is_power ? "" : "×", exponent < 0 ? MINUS : "",
               abs(exponent));
}

const char *sal_number_markup(char buffer[SAL_NUMBER_SIZE], double value, int digits)
{
    return sal_number_markup_in(buffer, value, digits, (SalNumberStyle){0});
}

const char *sal_number_markup_in(char buffer[SAL_NUMBER_SIZE], double value, int digits,
                                 SalNumberStyle style)
{
    if (!isfinite(value)) {
        g_strlcpy(buffer, isnan(value) ? "?" : value > 0 ? "∞" : MINUS "∞", SAL_NUMBER_SIZE);
    } else if (value == 0) {
        g_strlcpy(buffer, "0", SAL_NUMBER_SIZE);
    } else if (needs_power(style, fabs(value))) {
        format_scientific(buffer, value, digits, true);
    } else {
        format_fixed(buffer, SAL_NUMBER_SIZE, value, digits - 1 - (int)floor(log10(fabs(value))));
        trim_zeros(buffer);
    }
    return buffer;
}

static char *add_tick(SalTicks *ticks, double value)
{
    SalTick *tick = &ticks->items[MIN(ticks->n_items, SAL_MAX_TICKS - 1)];
    ticks->n_items = MIN(ticks->n_items + 1, SAL_MAX_TICKS);
    *tick = (SalTick){.value = value};
    return tick->markup;
}

static void choose_linear(SalTicks *ticks, SalRange range, SalNumberStyle style, double wanted)
{

    double step = sal_round_step((range.hi - range.lo) / wanted);
    while (floor(range.hi / step + SLACK) - ceil(range.lo / step - SLACK) < 1)
        step = sal_round_step(step / 2);

    const int exponent = (int)floor(log10(step) + SLACK);
    const bool is_five = step / pow(10, exponent) > 4;
    const int64_t parts = is_five ? 5 : 2;
    const double size = size_of(range);
    const double minor = step / parts;
    const int64_t last = (int64_t)floor(range.hi / minor + SLACK);
    for (int64_t i = (int64_t)ceil(range.lo / minor - SLACK); i <= last; i++) {
        char *markup = add_tick(ticks, i * minor);
        if (i % parts != 0)
            continue;
        if (i == 0)
            g_strlcpy(markup, "0", SAL_NUMBER_SIZE);
        else if (needs_power(style, size))
            format_scientific(markup, i * minor, (int)floor(log10(size) + SLACK) - exponent + 1,
                              false);
        else
            format_fixed(markup, SAL_NUMBER_SIZE, i * minor, -exponent);
    }
}

static void choose_logarithmic(SalTicks *ticks, SalRange range, SalNumberStyle style, double wanted)
{
    const double lo = log10(range.lo) - 1e-9, hi = log10(range.hi) + 1e-9;
    int stride = (int)fmax(1, sal_round_step((hi - lo) / wanted));
    while (stride > 1 && floor(hi / stride) - ceil(lo / stride) < 1)
        stride = (int)fmax(1, sal_round_step(stride / 2.0));
    const bool few = floor(hi) - ceil(lo) < 1 || (hi - lo) * 3 < wanted;
    const bool is_plain = !needs_power(style, 2 * range.lo) && !needs_power(style, range.hi);
    const bool has_multiples = stride == 1 && hi - lo < 10;

    for (int decade = (int)floor(lo); decade <= hi; decade++) {
        for (int multiple = 1; multiple <= (has_multiples ? 9 : 1); multiple++) {
            const double place = decade + log10(multiple);
            const bool is_major =
                multiple == 1 ? decade % stride == 0 : few && (multiple == 2 || multiple == 5);
            if (place < lo || place > hi || (!is_major && stride > 5))
                continue;
            const double value = multiple * pow(10, decade);
            char *markup = add_tick(ticks, value);
            if (is_major && (is_plain || decade == 0))
                format_fixed(markup, SAL_NUMBER_SIZE, value, -decade);
            else if (is_major)
                format_scientific(markup, value, 1, true);
        }
    }
}

void sal_ticks_choose(SalTicks *ticks, SalRange range, bool logarithmic, SalNumberStyle style,
                      double wanted)
{
    ticks->n_items = 0;
    wanted = CLAMP(wanted, 1.5, 12);
    sal_number_style_add(&style, range, logarithmic);
    if (logarithmic && range.hi / range.lo > 7)
        choose_logarithmic(ticks, range, style, wanted);
    else
        choose_linear(ticks, range, style, wanted);
}
