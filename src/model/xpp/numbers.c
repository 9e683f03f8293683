/* Numbers in an .ode file, and those pasted from a paper that could mean two things. */
#include <glib/gi18n.h>

#include "model/xpp/converter.h"

static size_t count_digits(XppText text, size_t from)
{
    size_t end = from;
    while (end < xpp_length(text) && g_ascii_isdigit(text.at[end]))
        end++;
    return end - from;
}

size_t xpp_measure_number(XppText text)
{
    const size_t length = xpp_length(text);
    size_t n = count_digits(text, 0);
    const bool has_point = n < length && text.at[n] == '.';
    if (has_point)
        n += 1 + count_digits(text, n + 1);
    if (n == has_point)
        return 0;
    if (n + 1 < length && g_ascii_tolower(text.at[n]) == 'e') {
        const size_t digits = n + 1 + (text.at[n + 1] == '+' || text.at[n + 1] == '-');
        if (count_digits(text, digits) > 0)
            n = digits + count_digits(text, digits);
    }
    return n;
}

/* The first character of `text` as the file has it, before it was made plain. */
static gunichar find_original(const XppConverter *converter, XppText text)
{
    return xpp_length(text) > 0 ? g_utf8_get_char(converter->file + text.origins[0]) : 0;
}

void xpp_refuse_pasted_number(XppConverter *converter, XppText text)
{
    xpp_accept(&text, "-");
    text = xpp_trim(text);
    const XppText number = xpp_take(&text, xpp_measure_number(text));
    const gunichar times = find_original(converter, xpp_trim(text));
    if (xpp_length(number) == 0 || !xpp_accept(&text, "*"))
        return;

    const size_t n_whole = count_digits(number, 0), n_after = count_digits(text, 0);
    if (times == U'·' && text.at == number.end + 1 && n_whole == xpp_length(number) &&
        n_after > 0) {
        const char *whole = xpp_string(converter, number),
                   *part = xpp_string(converter, xpp_take(&text, n_after));
        xpp_fail(converter, number, _("this could mean two things: write %s.%s or %s*%s"), whole,
                 part, whole, part);
        return;
    }

    /* A PDF loses the raised position of an exponent: 10⁻³ comes as 10−3, and 10⁶ as 106. */
    if (!xpp_accept(&text, "10"))
        return;
    const bool is_pasted = times != '*' || find_original(converter, text) == U'−';
    const size_t n_signs = xpp_starts_with(text, "-"), n_digits = count_digits(text, n_signs);
    if (!is_pasted || n_digits == 0 || n_digits > 2 || text.at[n_signs] == '0')
        return;
    const char *factor = xpp_string(converter, number),
               *exponent = xpp_string(converter, xpp_take(&text, n_signs + n_digits));
    if (!xpp_starts_with(text, "."))
        xpp_fail(converter, number, _("this could mean two things: write %se%s or %s*10%s"), factor,
                 exponent, factor, exponent);
}

void xpp_refuse_decimal_comma(XppConverter *converter, XppText value, XppText rest)
{
    const size_t n_after = xpp_starts_with(rest, ",") ? count_digits(rest, 1) : 0;
    if (n_after == 0)
        return;
    XppText after = rest;
    xpp_take(&after, 1);
    const char *part = xpp_string(converter, (XppText){after.at, after.at + n_after});
    if (xpp_length(xpp_take_word(&after)) > 0 && xpp_accept(&after, "="))
        return; /* the next name begins with a digit */

    size_t n_whole = 0;
    while (n_whole < xpp_length(value) && g_ascii_isdigit(*(value.end - n_whole - 1)))
        n_whole++;
    xpp_take(&value, xpp_length(value) - n_whole);
    const char *whole = xpp_string(converter, value);
    if (n_after == 3 && n_whole >= 1 && n_whole <= 3 && *whole != '0')
        xpp_fail(converter, value, _("this could mean two things: write %s%s or %s.%s"), whole,
                 part, whole, part);
    else
        xpp_fail(converter, rest, _("a decimal number takes a point, not a comma: write 0.5"));
}
