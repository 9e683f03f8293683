#include "figure/math/findings-latex.h"

#include "figure/math/latex.h"
#include "figure/math/spelling.h"

/* Appends what stands for `c` in mathematics mode. False if it is ordinary text. */
static bool append_symbol(GString *out, gunichar c)
{
    static const struct {
        gunichar c;
        const char *latex;
    } symbols[] = {{'*', "{}^*"},       {U'−', "-"},        {U'±', "\\pm "},
                   {U'×', "{\\times}"}, {U'·', "{\\cdot}"}, {U'∫', "\\int "},
                   {U'∞', "\\infty "},  {U'…', "\\ldots "}, {U'′', "{}'"}};
    for (size_t i = 0; i < G_N_ELEMENTS(symbols); i++) {
        if (symbols[i].c == c) {
            g_string_append(out, symbols[i].latex);
            return true;
        }
    }
    if (sal_spelling_command(c) != NULL) {
        g_string_append_printf(out, "\\%s ", sal_spelling_command(c));
        return true;
    }
    const bool is_lowered = c >= U'₀' && c <= U'₉';
    if (!is_lowered && g_utf8_strchr("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ᵖᵛ", -1, c) == NULL)
        return false;
    gunichar plain = c;
    g_unichar_fully_decompose(c, true, &plain, 1);
    g_string_append_printf(out, "{}%c{%c}", is_lowered ? '_' : '^',
                           plain == U'−' ? '-' : (char)plain);
    return true;
}

static void append_line(GString *out, const char *text)
{
    g_autofree char *escaped = sal_latex_escape(text);
    g_autoptr(GString) symbols = g_string_new(NULL);
    for (const char *p = escaped;; p = g_utf8_next_char(p)) {
        if (*p != '\0' && append_symbol(symbols, g_utf8_get_char(p)))
            continue;
        if (symbols->len > 0)
            g_string_append_printf(out, "$%s$", symbols->str);
        g_string_truncate(symbols, 0);
        if (*p == '\0')
            return;
        g_string_append_unichar(out, g_utf8_get_char(p));
    }
}

char *sal_findings_to_latex(const SalFindings *findings)
{
    if (findings->n_items == 0)
        return g_strdup("");
    GString *out = g_string_new("\\begin{itemize}\n");
    for (size_t i = 0; i < findings->n_items; i++) {
        append_line(g_string_append(out, "  \\item "), findings->items[i].text);
        for (char **line = findings->items[i].details; *line != NULL; line++)
            append_line(g_string_append(out, " \\newline\n    "), *line);
        g_string_append_c(out, '\n');
    }
    return g_string_free(g_string_append(out, "\\end{itemize}\n"), false);
}
