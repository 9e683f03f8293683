/* Numbers are written the same in every locale, as they are in a model. Labels are the user's text,
 * and are only ever joined, never parsed: so a label that is no noun reads poorly. */
#include "analysis/findings/wording.h"

#include <float.h>
#include <glib/gi18n.h>
#include <math.h>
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

double sal_round_roughly(double value)
{
    char text[G_ASCII_DTOSTR_BUF_SIZE];
    return g_ascii_strtod(g_ascii_formatd(text, sizeof text, "%.2g", value), NULL);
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

SalWord sal_word_multiplier(SalComplex value, double log_modulus)
{
    if (!isfinite(log_modulus) || fabs(log_modulus) < -log(DBL_MIN))
        return sal_word_complex(value.re, value.im);
    SalWord word;
    g_snprintf(word.text, sizeof word.text, "%sexp(%s)", value.re < 0 && value.im == 0 ? "−" : "",
               SAL_NUMBER(log_modulus));
    return word;
}

char *sal_word_spectrum(const SalComplex *values, const double *log_moduli, size_t n)
{
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < MIN(n, SAL_MAX_LISTED); i += 1 + (values[i].im != 0))
        g_string_append_printf(
            text, "%s%s", i > 0 ? ", " : "",
            sal_word_multiplier(values[i], log_moduli != NULL ? log_moduli[i] : NAN).text);
    g_string_append(text, n > SAL_MAX_LISTED ? ", …" : "");
    return g_string_free(text, false);
}

/* A capital goes only from an ordinary word: "T cells" and "CD4 cells" keep theirs. */
static void append_label(GString *text, const char *label)
{
    const char *rest = g_utf8_next_char(label), *end = rest;
    while (g_unichar_islower(g_utf8_get_char(end)))
        end = g_utf8_next_char(end);
    const bool is_ordinary = end > rest && !g_unichar_isalnum(g_utf8_get_char(end));
    const gunichar first = g_utf8_get_char(label);
    g_string_append(g_string_append_unichar(text, is_ordinary ? g_unichar_tolower(first) : first),
                    rest);
}

char *sal_word_labels(const SalModel *model, const bool *chosen, bool *are_labels)
{
    size_t total = 0;
    *are_labels = true;
    for (size_t i = 0; i < model->n_variables; i++) {
        const char *label = model->variables[i].label;
        total += chosen[i];
        *are_labels &= !chosen[i] || (label != NULL && label[0] != '\0');
    }
    GString *text = g_string_new(NULL);
    for (size_t i = 0, count = 0; i < model->n_variables && count <= SAL_MAX_LISTED; i++) {
        if (!chosen[i])
            continue;
        if (count++ > 0)
            g_string_append(text, count == total ? C_("before the last of a list", " and ")
                                                 : C_("within a list", ", "));
        if (count > SAL_MAX_LISTED && count < total)
            g_string_append(text, "…");
        else if (*are_labels)
            append_label(text, model->variables[i].label);
        else
            g_string_append(text, sal_word_variable(model, i).text);
    }
    return g_string_free(text, total == 0);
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
