#include "figure/math/latex.h"

#include <glib/gi18n.h>
#include <string.h>

#include "figure/math/names.h"
#include "figure/math/system.h"

#define VALUES_PER_LINE 5

static void append_term(GString *out, const SalTerm *term);

char *sal_latex_escape(const char *text)
{
    static const char *const commands[0x80] = {
        ['\\'] = "\\textbackslash{}", ['~'] = "\\textasciitilde{}", ['^'] = "\\textasciicircum{}",
        ['<'] = "\\textless{}",       ['>'] = "\\textgreater{}",    ['|'] = "\\textbar{}"};
    GString *out = g_string_new(NULL);
    for (const guchar *p = (const guchar *)text; *p != '\0'; p++) {
        if (*p < 0x80 && commands[*p] != NULL)
            g_string_append(out, commands[*p]);
        else
            g_string_append_c(g_string_append(out, strchr("#$%&_{}", *p) != NULL ? "\\" : ""),
                              g_ascii_iscntrl(*p) ? ' ' : (char)*p);
    }
    return g_string_free(out, FALSE);
}

/* Keeps a letter from running into the command or the name before it. */
static void append_token(GString *out, const char *token)
{
    size_t start = out->len;
    while (start > 0 && g_ascii_isalpha(out->str[start - 1]))
        start--;
    if (start > 0 && start < out->len && out->str[start - 1] == '\\' && g_ascii_isalnum(*token))
        g_string_append_c(out, ' ');
    g_string_append(out, token);
}

static void append_braced(GString *out, const char *before, const SalTerm *term)
{
    append_term(g_string_append_c(g_string_append(out, before), '{'), term);
    g_string_append_c(out, '}');
}

static bool is_tall(const SalTerm *term)
{
    bool tall = term->kind == SAL_TERM_FRACTION || term->kind == SAL_TERM_CASES;
    for (size_t i = 0; i < term->parts->len && !tall; i++)
        tall = is_tall(sal_term_part(term, i));
    return tall;
}

static void append_fenced(GString *out, const SalTerm *term)
{
    static const char *const fences[][2] = {
        [SAL_FENCE_ROUND] = {"(", ")"},
        [SAL_FENCE_SQUARE] = {"[", "]"},
        [SAL_FENCE_CURLY] = {"\\{", "\\}"},
        [SAL_FENCE_BARS] = {"\\lvert", "\\rvert"},
        [SAL_FENCE_FLOOR] = {"\\lfloor", "\\rfloor"},
        [SAL_FENCE_CEILING] = {"\\lceil", "\\rceil"},
    };
    const bool grows = is_tall(term);
    g_string_append_printf(out, "%s%s", grows ? "\\left" : "", fences[term->fence][0]);
    append_term(out, sal_term_part(term, 0));
    g_string_append_printf(out, "%s%s", grows ? "\\right" : "", fences[term->fence][1]);
}

static void append_symbol(GString *out, const SalTerm *term)
{
    if (term->role == SAL_ROLE_ORDINARY || term->role == SAL_ROLE_FUNCTION)
        append_token(out, term->latex);
    else if (term->role == SAL_ROLE_COMMA)
        g_string_append(out, ",\\ ");
    else if (term->role == SAL_ROLE_WORD)
        g_string_append_printf(
            out, out->len > 0 && out->str[out->len - 1] == ' ' ? "%s\\ " : "\\ %s\\ ", term->latex);
    else
        g_string_append_printf(out, " %s ", term->latex);
}

static void append_term(GString *out, const SalTerm *term)
{
    switch (term->kind) {
    case SAL_TERM_ROW:
        for (size_t i = 0; i < term->parts->len; i++)
            append_term(out, sal_term_part(term, i));
        break;
    case SAL_TERM_SYMBOL:
        append_symbol(out, term);
        break;
    case SAL_TERM_NAME: {
        g_autofree char *name = sal_name_latex(term->text);
        append_token(out, name);
        break;
    }
    case SAL_TERM_FRACTION:
        append_braced(out, "\\dfrac", sal_term_part(term, 0));
        append_braced(out, "", sal_term_part(term, 1));
        break;
    case SAL_TERM_POWER:
    case SAL_TERM_INDEXED:
        append_term(out, sal_term_part(term, 0));
        append_braced(out, term->kind == SAL_TERM_POWER ? "^" : "_", sal_term_part(term, 1));
        break;
    case SAL_TERM_RADICAL:
        append_braced(out, "\\sqrt", sal_term_part(term, 0));
        break;
    case SAL_TERM_FENCED:
        append_fenced(out, term);
        break;
    case SAL_TERM_CASES:
        /* The braces keep a square bracket from being taken as an option of \\. */
        for (size_t i = 0; i < term->parts->len; i += 2) {
            append_braced(out, i == 0 ? "\\begin{cases} " : " \\\\ ", sal_term_part(term, i));
            append_term(g_string_append(out, " & "), sal_term_part(term, i + 1));
        }
        g_string_append(out, " \\end{cases}");
        break;
    }
}

static void append_label(GString *out, const char *label)
{
    g_autofree char *escaped = sal_latex_escape(label != NULL ? label : "");
    if (*escaped != '\0')
        g_string_append_printf(out, " \\quad \\text{(%s)}", escaped);
}

static void append_group(GString *out, const SalGroup *group)
{
    const bool has_brace = group->when != NULL && group->equations->len > 1;
    g_string_append_printf(out, "  &%s\\begin{aligned}\n", has_brace ? "\\left." : "");
    for (size_t i = 0; i < group->equations->len; i++) {
        const SalEquation equation = g_array_index(group->equations, SalEquation, i);
        append_term(g_string_append(out, "    "), equation.left);
        append_term(g_string_append(out, " &= "), equation.right);
        g_string_append(out, i + 1 < group->equations->len ? " \\\\\n" : "\n");
    }
    g_string_append_printf(out, "  \\end{aligned}%s", has_brace ? "\\right\\}" : "");
    if (group->when != NULL)
        append_term(g_string_append(out, " \\quad "), group->when);
    append_label(out, group->label);
}

static void append_groups(GString *out, const GArray *groups, bool has_brace)
{
    g_string_append_printf(out, "\\[\n%s\\begin{aligned}\n", has_brace ? "\\left\\{" : "");
    for (size_t i = 0; i < groups->len; i++) {
        append_group(out, &g_array_index(groups, SalGroup, i));
        g_string_append(out, i + 1 < groups->len ? " \\\\\n" : "\n");
    }
    g_string_append_printf(out, "\\end{aligned}%s\n\\]\n", has_brace ? "\\right." : "");
}

static void append_conditions(GString *out, SalNotation *notation, const SalModel *model)
{
    for (size_t i = 0; i < model->n_conditions; i++) {
        g_autofree char *name = sal_latex_escape(model->conditions[i].name);
        g_string_append_printf(out, "%s  &\\text{(%s)} && ", i == 0 ? "\\begin{align*}\n" : "",
                               name);
        append_term(out, sal_term_of(notation, model->conditions[i].syntax, SAL_SYNTAX_OR));
        g_string_append(out, i + 1 < model->n_conditions ? " \\\\\n" : "\n\\end{align*}\n");
    }
}

static void append_values(GString *out, SalNotation *n, const SalModel *model,
                          const SalValues *values)
{
    const size_t n_slots = sal_model_n_slots(model);
    g_autofree double *shown = g_memdup2(values->slots, n_slots * sizeof *shown);
    sal_values_get_start(values, model, shown + model->n_parameters);
    g_string_append(out, "\\begin{gather*}\n  ");
    for (size_t i = 0; i < n_slots; i++) {
        append_term(out, sal_term_name(n, sal_model_slot_name(model, i)));
        append_term(g_string_append(out, i < model->n_parameters ? " = " : "(0) = "),
                    sal_term_number(n, shown[i]));
        g_string_append(out, i + 1 == n_slots                 ? "\n\\end{gather*}\n"
                             : (i + 1) % VALUES_PER_LINE == 0 ? ", \\\\\n  "
                                                              : ", \\quad ");
    }
}

char *sal_latex_system(const SalModel *model, const SalValues *values)
{
    g_autoptr(SalNotation) notation = sal_notation_new(model, SIZE_MAX);
    g_autoptr(GArray) dynamics = sal_groups_of_dynamics(notation, model);
    g_autoptr(GArray) definitions = sal_groups_of_definitions(notation, model, true);
    GString *out = g_string_new(NULL);
    append_groups(out, dynamics, model->n_variables + model->n_rules > 1);
    if (definitions->len > 0) {
        g_autofree char *where = sal_latex_escape(C_("in a formula", "where"));
        append_groups(g_string_append_c(g_string_append(out, where), '\n'), definitions, false);
    }
    append_conditions(out, notation, model);
    if (values != NULL)
        append_values(out, notation, model, values);
    return g_string_free(out, FALSE);
}
