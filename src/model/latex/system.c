/* Which clauses are the file's first system, and its differential equations. */
#include <glib/gi18n.h>

#include "model/latex/converter.h"

/* The clauses of one $…$ or display. */
typedef struct {
    size_t first, end;
    const TexClause *rate, *jump, *unread; /* the first of each, or NULL */
} Stretch;

static Stretch stretch_from(const TexConverter *converter, size_t first)
{
    Stretch stretch = {first, first};
    for (; stretch.end < converter->clauses->len; stretch.end++) {
        const TexClause *clause = tex_clause(converter, stretch.end);
        if (clause->stretch != tex_clause(converter, first)->stretch)
            break;
        if (stretch.rate == NULL && clause->kind == TEX_RATE)
            stretch.rate = clause;
        if (stretch.jump == NULL && tex_is_jump(clause))
            stretch.jump = clause;
        if (stretch.unread == NULL && clause->kind == TEX_UNREAD)
            stretch.unread = clause;
    }
    return stretch;
}

static void include(TexConverter *converter, Stretch stretch, GHashTable *mentioned)
{
    for (size_t i = stretch.first; i < stretch.end && converter->failure == NULL; i++) {
        TexClause *clause = tex_clause(converter, i);
        clause->is_in_system = true;
        if (clause->kind != TEX_RATE)
            continue;
        if (!g_hash_table_insert(converter->rates, (char *)clause->subject->text, clause))
            tex_fail(converter, clause->subject,
                     _("%s has a second equation; write one, with cases on its right side"),
                     clause->subject->text);
        g_ptr_array_add(converter->variables, clause);
        for (const TexToken *token = clause->right.at; token < clause->right.end; token++)
            g_hash_table_add(mentioned, (char *)token->text);
    }
}

/* Whether the stretch goes on with the system: its variables are new, and it is coupled to it. */
static bool adds_equations(const TexConverter *converter, Stretch stretch, GHashTable *mentioned)
{
    bool is_coupled = false;
    for (size_t i = stretch.first; i < stretch.end; i++) {
        const TexClause *clause = tex_clause(converter, i);
        if (clause->kind != TEX_RATE)
            continue;
        if (tex_is_variable(converter, clause->subject))
            return false;
        is_coupled |= g_hash_table_contains(mentioned, clause->subject->text);
        for (const TexToken *token = clause->right.at; token < clause->right.end; token++)
            is_coupled |= tex_is_variable(converter, token);
    }
    return is_coupled;
}

/* A system may be spread over several displays. Proofs repeat jumps for particular solutions, so
 * once it has jumps, only those that follow directly count. */
void tex_choose_system(TexConverter *converter)
{
    g_autoptr(GHashTable) mentioned = g_hash_table_new(g_str_hash, g_str_equal);
    bool has_jumps = false, follows = false, awaits_condition = false;
    const TexClause *unread = NULL;
    for (size_t i = 0; i < converter->clauses->len;) {
        const Stretch stretch = stretch_from(converter, i);
        const bool has_begun = converter->variables->len > 0;
        i = stretch.end;
        if (stretch.rate != NULL && has_begun && !adds_equations(converter, stretch, mentioned)) {
            unread = unread != NULL ? unread : stretch.rate;
            break;
        }
        const bool may_be_its_jump = has_begun && !has_jumps && stretch.unread != NULL &&
                                     tex_is(stretch.unread->all.at, "Delta");
        if (stretch.unread != NULL && (follows || stretch.rate != NULL || may_be_its_jump))
            tex_fail(converter, stretch.unread->all.at, "%s",
                     tex_is(stretch.unread->all.at, "Delta")
                         ? _("an increment must be alone on the left of its equation")
                         : _("a derivative must be of the first order, and alone on the left of "
                             "its equation"));
        unread = unread != NULL ? unread : stretch.unread;
        const bool jumps =
            stretch.jump != NULL && tex_is_variable(converter, stretch.jump->subject);
        follows = stretch.rate != NULL || awaits_condition || (jumps && (follows || !has_jumps));
        if (follows)
            include(converter, stretch, mentioned);
        else if (jumps && unread == NULL)
            unread = stretch.jump;
        has_jumps |= follows && stretch.jump != NULL;
        awaits_condition = follows && stretch.jump != NULL && stretch.rate == NULL &&
                           tex_is_jump(tex_clause(converter, i - 1));
    }
    if (converter->variables->len == 0)
        tex_fail(converter, NULL,
                 _("the file has no differential equation such as \\frac{dx}{dt} = …, \\dot{x} = … "
                   "or x' = …"));
    if (unread != NULL)
        tex_emit_note(converter,
                      _("Only the first system is read, and not the equation on line %u."),
                      tex_line_of(converter, unread->all.at));
}

void tex_write_equations(TexConverter *converter)
{
    for (size_t i = 0; i < converter->variables->len && converter->failure == NULL; i++) {
        const TexClause *clause = converter->variables->pdata[i];
        const TexToken *relation = tex_find(clause->right, TEX_RELATIONS);

        /* In x' = x(1 - x) \equiv P(x, y), the last part only names the right side. */
        TexSpan name = {relation + (relation < clause->right.end), clause->right.end}, arguments;
        const bool is_named = tex_is(relation, "=") && name.at->kind == TEX_NAME &&
                              (name.at++, tex_take_bracketed(&name, &arguments)) &&
                              name.at == name.end;
        if (relation < clause->right.end && !is_named)
            tex_fail(converter, relation,
                     _("a comma or a & must part an equation from its condition"));
        const SalSyntax *rate =
            tex_read_formula(converter, (TexSpan){clause->right.at, relation}, &(TexScope){0});
        tex_emit(converter, TEX_EQUATIONS, clause->all.at, "%s' = %s", clause->subject->text,
                 tex_print(converter, rate));
    }
}
