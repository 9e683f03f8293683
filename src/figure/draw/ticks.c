#include "figure/draw/ticks.h"

#include <string.h>

#define MINUS "\u2212"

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

static void format_scientific(char buffer[SAL_NUMBER_SIZE], double value, int digits)
{
    char format[16], number[40];
    g_snprintf(format, sizeof format, "%%.%de", CLAMP(digits - 1, 0, 16));
    g_ascii_formatd(number, sizeof number, format, fabs(value));
    char *e = strchr(number, 'e');
    const int exponent = (int)g_ascii_strtoll(e + 1, NULL, 10);
    *e = '\0';
    trim_zeros(number);
    const bool is_power = strcmp(number, "1") == 0;
    g_snprintf(buffer, SAL_NUMBER_SIZE, "%s%s%s10<sup>%s%d</sup>", value < 0 ? MINUS : "",
               is_power ? "" : number, is_power ? "" : "×", exponent < 0 ? MINUS : "",
               abs(exponent));
}

const char *sal_number_markup(char buffer[SAL_NUMBER_SIZE], double value, int digits)
{
    if (!isfinite(value)) {
        g_strlcpy(buffer, isnan(value) ? "?" : value > 0 ? "∞" : MINUS "∞", SAL_NUMBER_SIZE);
    } else if (value == 0) {
        g_strlcpy(buffer, "0", SAL_NUMBER_SIZE);
    } else if (fabs(value) >= 1e6 || fabs(value) < 1e-4) {
        format_scientific(buffer, value, digits);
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

static void choose_linear(SalTicks *ticks, SalRange range, bool whole, double wanted)
{
    const double slack = 1e-6;
    double step = sal_round_step((range.hi - range.lo) / wanted);
    while (floor(range.hi / step + slack) - ceil(range.lo / step - slack) < 1)
        step = sal_round_step(step / 2);
    whole = whole && floor(range.hi) > ceil(range.lo);
    if (whole)
        step = fmax(step, 1);

    const int exponent = (int)floor(log10(step) + slack);
    const bool is_five = step / pow(10, exponent) > 4;
    const int64_t parts = whole ? 1 : is_five ? 5 : 2;
    const double size = fmax(fabs(range.lo), fabs(range.hi));
    const double minor = step / parts;
    const int64_t last = (int64_t)floor(range.hi / minor + slack);
    for (int64_t i = (int64_t)ceil(range.lo / minor - slack); i <= last; i++) {
        char *markup = add_tick(ticks, i * minor);
        if (i % parts != 0)
            continue;
        if (i == 0)
            g_strlcpy(markup, "0", SAL_NUMBER_SIZE);
        else if (size >= 1e6 || size < 1e-3)
            format_scientific(markup, i * minor, (int)floor(log10(size) + slack) - exponent + 1);
        else
            format_fixed(markup, SAL_NUMBER_SIZE, i * minor, -exponent);
    }
}

static void choose_logarithmic(SalTicks *ticks, SalRange range, double wanted)
{
    const double lo = log10(range.lo) - 1e-9, hi = log10(range.hi) + 1e-9;
    int stride = (int)fmax(1, sal_round_step((hi - lo) / wanted));
    while (stride > 1 && floor(hi / stride) - ceil(lo / stride) < 1)
        stride = (int)fmax(1, sal_round_step(stride / 2.0));
    const bool few = floor(hi) - ceil(lo) < 1 || (hi - lo) * 3 < wanted;
    const bool is_plain = lo > -3.1 && hi < 4.1;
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
                sal_number_markup(markup, value, 1);
            else if (is_major)
                format_scientific(markup, value, 1);
        }
    }
}

void sal_ticks_choose(SalTicks *ticks, SalRange range, bool logarithmic, bool whole, double wanted)
{
    ticks->n_items = 0;
    wanted = CLAMP(wanted, 1.5, 12);
    if (logarithmic && range.hi / range.lo > 7)
        choose_logarithmic(ticks, range, wanted);
    else
        choose_linear(ticks, range, whole, wanted);
}
