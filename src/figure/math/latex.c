#include "figure/math/latex.h"

#include <glib/gi18n.h>
#include <string.h>

#include "figure/math/latex-text.h"
#include "figure/math/names.h"
#include "figure/math/spelling.h"
#include "figure/math/system.h"

/* In ems: the line of the standard article class at 10 points, less a little for the error in our
 * estimates; an equals sign or the indent of a continued line; and a large brace. */
#define LINE_WIDTH 33
#define SIGN_WIDTH 1.4
#define BRACE_WIDTH 1.2

/* However long the left side is, the right side gets this much. */
#define LEAST_ROOM 12

static const char *const fences[][2] = {
    [SAL_FENCE_ROUND] = {"(", ")"},
    [SAL_FENCE_SQUARE] = {"[", "]"},
    [SAL_FENCE_CURLY] = {"\\{", "\\}"},
    [SAL_FENCE_BARS] = {"\\lvert", "\\rvert"},
    [SAL_FENCE_FLOOR] = {"\\lfloor", "\\rfloor"},
    [SAL_FENCE_CEILING] = {"\\lceil", "\\rceil"},
};

static void append_term(GString *out, const SalTerm *term);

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

static double measure_text(const char *text)
{
    double width = 0;
    for (; text != NULL && *text != '\0'; text = g_utf8_next_char(text)) {
        const gunichar c = g_utf8_get_char(text);
        width += g_unichar_iswide(c)                            ? 1
                 : g_unichar_isupper(c) || c == 'm' || c == 'w' ? 0.8
                 : c == '.'                                     ? 0.28
                                                                : 0.52;
    }
    return width;
}

/* About how wide Computer Modern sets a term, in ems. */
static double measure(const SalTerm *term)
{
    static const double spaces[] = {
        [SAL_ROLE_FUNCTION] = 0.2,  [SAL_ROLE_TIMES] = 0.45, [SAL_ROLE_PLUS] = 0.7,
        [SAL_ROLE_RELATION] = 0.85, [SAL_ROLE_WORD] = 0.7,   [SAL_ROLE_COMMA] = 0.3};
    const double script = 0.8;
    double sum = 0, widest[2] = {0, 0};
    for (size_t i = 0; i < term->parts->len; i++) {
        const double width = measure(sal_term_part(term, i));
        sum += width;
        widest[i % 2] = MAX(widest[i % 2], width);
    }
    switch (term->kind) {
    case SAL_TERM_SYMBOL:
        return measure_text(term->text) + spaces[term->role];
    case SAL_TERM_NAME: {
        g_auto(SalSpelling) spelling = sal_spelling_of(term->text);
        return measure_text(spelling.stem) + script * measure_text(spelling.subscript);
    }
    case SAL_TERM_FRACTION:
        return MAX(widest[0], widest[1]) + 0.3;
    case SAL_TERM_POWER:
    case SAL_TERM_INDEXED:
        return widest[0] + script * widest[1];
    case SAL_TERM_CASES:
        return widest[0] + widest[1] + 1 + BRACE_WIDTH;
    case SAL_TERM_FENCED:
    case SAL_TERM_RADICAL:
        return sum + (is_tall(term) ? 1.7 : 0.9);
    default:
        return sum;
    }
}

/* A formula while it is written in lines of at most `room` ems. */
typedef struct {
    GString *out;
    double room, used;
    const char *line_break;
} Lines;

static void make_room(Lines *lines, double width)
{
    if (lines->used > 2 * SIGN_WIDTH && lines->used + width > lines->room) {
        g_string_append(lines->out, lines->line_break);
        lines->used = SIGN_WIDTH;
    }
}

static void write_broken(Lines *lines, const SalTerm *term);

/* Brackets that grow by themselves cannot span lines. */
static void write_bracketed(Lines *lines, const SalTerm *inner, SalFence fence)
{
    g_string_append_printf(lines->out, "\\Bigl%s ", fences[fence][0]);
    lines->used += 0.6;
    write_broken(lines, inner);
    g_string_append_printf(lines->out, " \\Bigr%s", fences[fence][1]);
    lines->used += 0.6;
}

static bool may_begin_line(const SalTerm *term)
{
    return term->kind == SAL_TERM_SYMBOL &&
           (term->role == SAL_ROLE_PLUS || term->role == SAL_ROLE_RELATION ||
            term->role == SAL_ROLE_WORD);
}

/* A line ends before a sign if it can, and between factors if it must. */
static void write_row(Lines *lines, const SalTerm *row)
{
    for (size_t i = 0; i < row->parts->len; i++) {
        const SalTerm *part = sal_term_part(row, i);
        const double width = measure(part);
        if (may_begin_line(part) && i + 1 < row->parts->len) {
            const double next = measure(sal_term_part(row, i + 1));
            make_room(lines, width + (next > lines->room ? lines->room / 2 : next));
        } else if (i > 0 && !may_begin_line(sal_term_part(row, i - 1))) {
            const size_t length = lines->out->len;
            make_room(lines, width > lines->room ? lines->room / 4 : width);
            if (lines->out->len > length && part->role != SAL_ROLE_TIMES &&
                sal_term_part(row, i - 1)->role == SAL_ROLE_ORDINARY &&
                part->role != SAL_ROLE_COMMA)
                g_string_append(lines->out, "\\times ");
        }
        write_broken(lines, part);
    }
}

static void write_broken(Lines *lines, const SalTerm *term)
{
    const double width = measure(term);
    const bool fits = lines->used + width <= lines->room;
    if (!fits && term->kind == SAL_TERM_ROW) {
        write_row(lines, term);
    } else if (!fits && term->kind == SAL_TERM_FENCED) {
        write_bracketed(lines, sal_term_part(term, 0), term->fence);
    } else if (!fits && term->kind == SAL_TERM_RADICAL) {
        write_bracketed(lines, sal_term_part(term, 0), SAL_FENCE_SQUARE);
        g_string_append(lines->out, "^{1/2}");
    } else if (!fits && term->kind == SAL_TERM_FRACTION) {
        write_bracketed(lines, sal_term_part(term, 0), SAL_FENCE_SQUARE);
        make_room(lines, MIN(measure(sal_term_part(term, 1)) + 2, lines->room));
        g_string_append(lines->out, " \\Big/ ");
        write_bracketed(lines, sal_term_part(term, 1), SAL_FENCE_SQUARE);
    } else {
        append_term(lines->out, term);
        lines->used += width;
    }
}

/* Returns the width of the block. */
static double append_equations(GString *out, const GArray *equations, double room)
{
    double left = 0, right = 0;
    for (size_t i = 0; i < equations->len; i++)
        left = MAX(left, measure(g_array_index(equations, SalEquation, i).left) + SIGN_WIDTH);
    for (size_t i = 0; i < equations->len; i++) {
        const SalEquation equation = g_array_index(equations, SalEquation, i);
        Lines lines = {out, MAX(room - left, LEAST_ROOM), 0, " \\\\\n      &\\qquad "};
        append_term(g_string_append(out, "    "), equation.left);
        g_string_append(out, " &= ");
        write_broken(&lines, equation.right);
        g_string_append(out, i + 1 < equations->len ? " \\\\\n" : "\n");
        right = MAX(right, MIN(measure(equation.right), lines.room));
    }
    return left + right;
}

/* When the equations hold, and their label, go beside them if there is room, and else beneath. */
static void append_group(GString *out, const SalGroup *group)
{
    const bool has_brace = group->when != NULL && group->equations->len > 1;
    Lines lines = {out, LINE_WIDTH - BRACE_WIDTH, .line_break = " \\\\\n  &\\qquad"};
    g_string_append_printf(out, "  &%s\\begin{aligned}\n", has_brace ? "\\left." : "");
    lines.used = append_equations(out, group->equations, lines.room - BRACE_WIDTH) + BRACE_WIDTH;
    g_string_append_printf(out, "  \\end{aligned}%s", has_brace ? "\\right\\}" : "");
    if (group->when != NULL) {
        make_room(&lines, measure(group->when) + 1);
        g_string_append(out, " \\quad ");
        lines.used += 1;
        write_broken(&lines, group->when);
    }
    if (group->label != NULL && *group->label != '\0') {
        g_autofree char *escaped = sal_latex_escape(group->label);
        make_room(&lines, measure_text(group->label) + 2);
        g_string_append_printf(out, " \\quad \\text{(%s)}", escaped);
    }
}

static void append_groups(GString *out, const GArray *groups, bool has_brace)
{
    const SalGroup *first = &g_array_index(groups, SalGroup, 0);
    g_string_append_printf(out, "\\[\n%s\\begin{aligned}\n", has_brace ? "\\left\\{" : "");
    if (groups->len == 1 && first->when == NULL) {
        append_equations(out, first->equations, LINE_WIDTH - BRACE_WIDTH);
    } else {
        for (size_t i = 0; i < groups->len; i++) {
            append_group(out, first + i);
            g_string_append(out, i + 1 < groups->len ? " \\\\\n" : "\n");
        }
    }
    g_string_append_printf(out, "\\end{aligned}%s\n\\]\n", has_brace ? "\\right." : "");
}

static void append_conditions(GString *out, SalNotation *notation, const SalModel *model)
{
    double left = 0;
    for (size_t i = 0; i < model->n_conditions; i++)
        left = MAX(left, measure_text(model->conditions[i].name) + 3);
    for (size_t i = 0; i < model->n_conditions; i++) {
        g_autofree char *name = sal_latex_escape(model->conditions[i].name);
        Lines lines = {out, MAX(LINE_WIDTH - left, LEAST_ROOM), 0, " \\\\\n  & &&\\qquad "};
        g_string_append_printf(out, "%s  &\\text{(%s)} && ", i == 0 ? "\\begin{align*}\n" : "",
                               name);
        write_broken(&lines, sal_term_of(notation, model->conditions[i].syntax, SAL_SYNTAX_OR));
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
    double used = 0;
    for (size_t i = 0; i < n_slots; i++) {
        const SalTerm *name = sal_term_name(n, sal_model_slot_name(model, i)),
                      *value = sal_term_number(n, shown[i]);
        const double width =
            measure(name) + measure(value) + (i < model->n_parameters ? 2 : 3) * SIGN_WIDTH;
        const bool begins_line = used + width > LINE_WIDTH;
        if (i > 0)
            g_string_append(out, begins_line ? ", \\\\\n  " : ", \\quad ");
        used = begins_line ? width : used + width;
        append_term(out, name);
        append_term(g_string_append(out, i < model->n_parameters ? " = " : "(0) = "), value);
    }
    g_string_append(out, "\n\\end{gather*}\n");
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
