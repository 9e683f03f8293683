#include "analysis/findings/wording.h"

#include <string.h>

static void append_power(GString *text, int exponent)
{
    static const char *const digits[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    g_autofree char *plain = g_strdup_printf("%d", exponent);
    g_string_append(text, "×10");
    for (const char *c = plain; *c != '\0'; c++)
        g_string_append(text, *c == '-' ? "⁻" : digits[*c - '0']);
}

SalWord sal_word_number(double value)
{
    char plain[G_ASCII_DTOSTR_BUF_SIZE];
    const bool is_whole = fabs(value) >= 1000 && fabs(value) < 1e6;
    g_ascii_formatd(plain, sizeof plain, is_whole ? "%.0f" : "%.4g", fabs(value));
    const size_t length = strcspn(plain, "e");
    g_autoptr(GString) text = g_string_new(value < 0 ? "−" : "");
    if (isfinite(value))
        g_string_append_len(text, plain, (gssize)length);
    else
        g_string_append(text, isnan(value) ? "?" : "∞");
    if (plain[length] != '\0')
        append_power(text, (int)g_ascii_strtoll(plain + length + 1, NULL, 10));
    SalWord word;
    g_strlcpy(word.text, text->str, sizeof word.text);
    return word;
}

SalWord sal_word_variable(const SalModel *model, size_t variable)
{
    const char *name = model->variables[variable].name, *rest = g_utf8_next_char(name);
    const bool is_numbered = rest[strspn(rest, "0123456789")] == '\0';
    SalWord word = {{0}};
    size_t length = 0;
    for (const char *p = name; *p != '\0' && length + 6 < sizeof word.text;
         p = g_utf8_next_char(p)) {
        const gunichar c = is_numbered && p >= rest ? U'₀' + (*p - '0') : g_utf8_get_char(p);
        length += g_unichar_to_utf8(c, word.text + length);
    }
    return word;
}

SalWord sal_word_complex(double re, double im)
{
    SalWord word = sal_word_number(re);
    if (im != 0)
        g_snprintf(word.text, sizeof word.text, "%s ± %si", sal_word_number(re).text,
                   sal_word_number(fabs(im)).text);
    return word;
}

char *sal_word_values(const SalModel *model, const double *values, int sign)
{
    GString *text = g_string_new(NULL);
    size_t count = 0;
    for (size_t i = 0; i < model->n_variables && count <= SAL_MAX_LISTED; i++) {
        if (sign != 0 && !(sign * values[i] > 0))
            continue;
        g_string_append(text, count > 0 ? ", " : "");
        if (count++ == SAL_MAX_LISTED)
            g_string_append(text, "…");
        else
            g_string_append_printf(text, "%s = %s", sal_word_variable(model, i).text,
                                   sal_word_number(sign < 0 ? -values[i] : values[i]).text);
    }
    return g_string_free(text, count == 0);
}

char *sal_word_point(const double *point, size_t n)
{
    GString *text = g_string_new("(");
    for (size_t i = 0; i < MIN(n, SAL_MAX_LISTED); i++)
        g_string_append_printf(text, "%s%s", i > 0 ? ", " : "", sal_word_number(point[i]).text);
    g_string_append(text, n > SAL_MAX_LISTED ? ", …)" : ")");
    return g_string_free(text, false);
}
