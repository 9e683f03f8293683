#include "figure/math/findings-latex.h"

#include "figure/math/latex-text.h"

static void append_line(GString *out, const char *text)
{
    g_autofree char *latex = sal_latex_sentence(text);
    g_string_append(out, latex);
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
