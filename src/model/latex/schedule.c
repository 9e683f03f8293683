/* Conditions on the time. t = (n + l - 1)T is linear in its counter: the slope is the period, and
 * the value at the counter's first number is the first time. */
#include <glib/gi18n.h>

#include "model/latex/converter.h"

/* In the order in which they are taken for the counter, where the file does not name it. */
static const char *const COUNTERS[] = {"n", "k", "j", "i", "m", "nu"};

bool tex_is_about_counter(const TexConverter *converter, const TexClause *clause)
{
    bool is_counter = false;
    for (size_t i = 0; i < G_N_ELEMENTS(COUNTERS); i++)
        is_counter |= tex_is(clause->left.at, COUNTERS[i]);
    if (!is_counter || tex_length(clause->left) != 1 || tex_is_variable(converter, clause->left.at))
        return false;
    const TexToken *relation = clause->left.end;
    if (!tex_is(relation, "="))
        return tex_is(relation, "\\in \\ge >");

    /* n = 1 is a value, unless the list goes on. */
    const TexClause *next = clause + 1;
    return next < tex_clause(converter, converter->clauses->len) &&
           next->stretch == clause->stretch && tex_length(next->right) == 0;
}

static bool mentions(const SalSyntax *syntax, const char *counter)
{
    bool found = syntax->kind == SAL_SYNTAX_NAME && g_str_equal(syntax->name, counter);
    for (size_t i = 0; i < syntax->n_args && !found; i++)
        found = mentions(syntax->args[i], counter);
    return found;
}

static bool is_number(const SalSyntax *syntax, double value)
{
    return syntax->kind == SAL_SYNTAX_NUMBER && syntax->number == value;
}

/* Adds up the numbers among the terms, so that 1 + l - 1 is l. */
static SalSyntax *simplify_sum(TexConverter *converter, const GPtrArray *terms)
{
    g_autoptr(GPtrArray) parts = g_ptr_array_new();
    double constant = 0;
    for (size_t i = 0; i < terms->len; i++) {
        SalSyntax *term = terms->pdata[i];
        if (term->kind == SAL_SYNTAX_NUMBER)
            constant += term->join == SAL_OP_SUB ? -term->number : term->number;
        else if (parts->len == 0 && term->join == SAL_OP_SUB)
            tex_add_part(converter, parts, SAL_OP_ADD,
                         tex_node(converter, SAL_SYNTAX_NEGATE, NULL, &term, 1));
        else
            g_ptr_array_add(parts, term);
    }
    if (parts->len == 0)
        return tex_number(converter, constant);
    if (constant != 0)
        tex_add_part(converter, parts, constant < 0 ? SAL_OP_SUB : SAL_OP_ADD,
                     tex_number(converter, fabs(constant)));
    return tex_join(converter, SAL_SYNTAX_SUM, parts);
}

typedef struct {
    const char *counter;
    double value;
    bool is_slope; /* terms without the counter are dropped */
} Substitution;

/* `syntax` with a number for the counter; NULL unless it is linear in that. */
static SalSyntax *substitute(TexConverter *converter, SalSyntax *syntax, Substitution how)
{
    if (!mentions(syntax, how.counter))
        return how.is_slope ? tex_number(converter, 0) : syntax;
    if (syntax->kind == SAL_SYNTAX_NAME)
        return tex_number(converter, how.value);
    const bool is_sum = syntax->kind == SAL_SYNTAX_SUM;
    if (!is_sum && syntax->kind != SAL_SYNTAX_PRODUCT)
        return NULL;

    g_autoptr(GPtrArray) parts = g_ptr_array_new();
    size_t n_moving = 0;
    bool is_zero = false;
    for (size_t i = 0; i < syntax->n_args; i++) {
        SalSyntax *part = syntax->args[i];
        const SalOp join = part->join;
        const bool moves = mentions(part, how.counter);
        part = moves || is_sum ? substitute(converter, part, how) : part;
        if (part == NULL || (moves && !is_sum && (++n_moving > 1 || join == SAL_OP_DIV)))
            return NULL;
        is_zero |= !is_sum && moves && is_number(part, 0);
        const bool leads_division =
            parts->len == 0 && i + 1 < syntax->n_args && syntax->args[i + 1]->join == SAL_OP_DIV;
        if (is_sum || !moves || !is_number(part, 1) || leads_division)
            tex_add_part(converter, parts, join, part);
    }
    return is_sum    ? simplify_sum(converter, parts)
           : is_zero ? tex_number(converter, 0)
                     : tex_join(converter, SAL_SYNTAX_PRODUCT, parts);
}

/* The counter's first number, from n ≥ 0, n > 0, n = 0, 1, … or n ∈ N_0; and otherwise 1. */
static double read_first_count(TexConverter *converter, const TexClause *about,
                               const TexClause *end)
{
    TexSpan right = about->right;
    tex_accept(&right, "\\{");
    const TexClause *last = about;
    while (last + 1 < end && tex_length(last[1].right) == 0)
        last++;
    const bool is_set = right.at > about->right.at;
    const TexToken *final = is_set ? right.end - 2 : last->all.end - 1;
    if ((is_set || last > about)
            ? !tex_is(final, "\\dots \\infty") && !tex_is(final, ".") &&
                  !g_str_has_prefix(converter->file + last->all.end->offset, ",...") &&
                  !g_str_has_prefix(converter->file + last->all.end->offset, ", ...")
            : tex_find(right, TEX_RELATIONS) < right.end)
        tex_fail(converter, final,
                 _("a schedule that ends is not supported; list its times, as in t = 1, 2, 3"));
    if (right.at->kind == TEX_NUMBER)
        return g_ascii_strtod(right.at->text, NULL) + tex_is(about->left.end, ">");
    return tex_find_anywhere(right, "N0 0") != NULL ? 0 : 1;
}

static const char *read_times(TexConverter *converter, const TexClause *times, const TexClause *end)
{
    /* With a counter in the scope, a comma between digits is known to part a list. */
    const TexScope scope = {.counter = ""};
    GString *text = g_string_new("at ");
    for (const TexClause *clause = times;
         clause == times || (clause < end && tex_length(clause->right) == 0); clause++) {
        const TexSpan time = clause == times ? clause->right : clause->all;
        const char *digits = time.at->text, *before = converter->file + time.at->offset - 1;
        if (clause > times && *before == ',' && strlen(digits) == 3 &&
            strspn(digits, "0123456789") == 3)
            tex_fail(
                converter, time.at,
                _("this could be one number or two: remove the comma, or put a space after it"));
        if (tex_length(time) == 1 && strchr(digits, '_') != NULL &&
            tex_find_definition(converter, digits) == NULL)
            tex_fail(converter, time.at,
                     _("the times %s are not given; write them as t = nT, or list them"), digits);
        g_string_append_printf(text, "%s%s", clause > times ? ", " : "",
                               tex_print(converter, tex_read_formula(converter, time, &scope)));
    }
    return tex_keep(converter, g_string_free(text, false));
}

const char *tex_read_schedule(TexConverter *converter, const TexClause *conditions, size_t n,
                              const TexClause *times)
{
    const char *counter = NULL;
    double first = 1;
    for (const TexClause *clause = conditions; clause < conditions + n && counter == NULL;
         clause++) {
        if (tex_is_about_counter(converter, clause) &&
            tex_find_anywhere(times->right, clause->left.at->text) != NULL) {
            counter = clause->left.at->text;
            first = read_first_count(converter, clause, conditions + n);
        }
    }
    for (size_t i = 0; i < G_N_ELEMENTS(COUNTERS) && counter == NULL; i++) {
        if (tex_find_anywhere(times->right, COUNTERS[i]) != NULL)
            counter = COUNTERS[i];
    }
    if (counter == NULL)
        return read_times(converter, times, conditions + n);

    SalSyntax *time = tex_read_formula(converter, times->right, &(TexScope){.counter = counter});
    const SalSyntax *period = substitute(converter, time, (Substitution){counter, 1, true});
    const SalSyntax *from = substitute(converter, time, (Substitution){counter, first, false});
    if (period == NULL || from == NULL) {
        tex_fail(converter, times->right.at,
                 _("these times are not evenly spaced, as those of t = nT are"));
        return "";
    }
    const char *every = tex_print(converter, period), *start = tex_print(converter, from);
    return tex_keep(converter, g_str_equal(every, start)
                                   ? g_strdup_printf("every %s", every)
                                   : g_strdup_printf("every %s from %s", every, start));
}
