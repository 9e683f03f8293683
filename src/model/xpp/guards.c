/* The conditions of `global` lines: which can be carried over, and which are due together. */
#include <glib/gi18n.h>

#include "model/xpp/converter.h"

/* The first character that is no space, in lower case; 0 at the end. */
static char take_letter(XppText *text)
{
    *text = xpp_trim(*text);
    return xpp_length(*text) > 0 ? g_ascii_tolower(*xpp_take(text, 1).at) : '\0';
}

static bool is_same_text(XppText a, XppText b)
{
    for (char letter; (letter = take_letter(&a)) == take_letter(&b);) {
        if (letter == '\0')
            return true;
    }
    return false;
}

/* The term that a name in a converted formula stands for, or NULL. */
static const XppTerm *look_up(XppConverter *converter, const SalSyntax *syntax)
{
    if (syntax->kind != SAL_SYNTAX_NAME)
        return NULL;
    XppSymbol *symbol =
        xpp_find(converter, (XppText){syntax->name, syntax->name + strlen(syntax->name)});
    if (symbol == NULL || symbol->kind == XPP_FUNCTION)
        return NULL;
    return symbol->body != NULL ? symbol->body
                                : xpp_refer(converter, symbol, symbol->spelling, &(XppScope){0});
}

static bool is_constant_factor(XppConverter *converter, const SalSyntax *syntax)
{
    const XppTerm *named = look_up(converter, syntax);
    return named != NULL ? fabs(named->value) > 0
                         : syntax->kind == SAL_SYNTAX_NUMBER && syntax->number != 0;
}

/* Whether it is t in other units, and so zero at the start and nowhere else. */
static bool is_scaled_time(XppConverter *converter, const SalSyntax *syntax, unsigned depth)
{
    if (depth == XPP_MAX_DEPTH)
        return false;
    const XppTerm *named = look_up(converter, syntax);
    if (named != NULL)
        return (named->uses & XPP_USES_TIME) != 0 &&
               is_scaled_time(converter, &named->syntax, depth + 1);
    if (syntax->kind == SAL_SYNTAX_NAME)
        return g_str_equal(syntax->name, "t");
    if (syntax->kind != SAL_SYNTAX_PRODUCT && syntax->kind != SAL_SYNTAX_NEGATE)
        return false;
    const SalSyntax *moving = NULL;
    for (size_t i = 0; i < syntax->n_args; i++) {
        if (is_constant_factor(converter, syntax->args[i]))
            continue;
        if (moving != NULL || (i > 0 && syntax->args[i]->join == SAL_OP_DIV))
            return false;
        moving = syntax->args[i];
    }
    return moving != NULL && is_scaled_time(converter, moving, depth + 1);
}

/* Authors repeat an event with the sign 0, for a step that lands exactly on its condition. */
static bool repeats_a_crossing(XppConverter *converter, const XppStatement *event)
{
    for (size_t i = 0;
         i < converter->events->len && xpp_spend(converter, event->line, xpp_length(event->line));
         i++) {
        const XppStatement *other = converter->events->pdata[i];
        if (other->sign != 0 && is_same_text(other->formula, event->formula) &&
            is_same_text(other->actions, event->actions))
            return true;
    }
    return false;
}

void xpp_read_guard(XppConverter *converter)
{
    XppStatement *event = converter->current;
    const XppTerm *guard = xpp_read_formula(converter, event->formula, &(XppScope){0});

    /* A comparison is 0 or 1, and XPPAUT waits for it to rise from below 0. */
    if (guard->syntax.kind <= SAL_SYNTAX_COMPARE)
        xpp_fail(converter, event->formula,
                 _("the condition of “global” must change sign, as x-1 does; a comparison never "
                   "does"));

    /* The sign 0 fires only where the condition is exactly zero at a step, which depends on dt.
     * The exception is the idiom `global 0 t {…}` for computed starts. */
    if (!event->changes_something) {
        xpp_emit_note(converter, _("The event at “%s” changes nothing, and is left out."),
                      xpp_string(converter, event->formula));
        xpp_emit_comment(converter, event->line);
    } else if (event->sign != 0 || is_scaled_time(converter, &guard->syntax, 0)) {
        event->guard = guard;
        event->guard_text = xpp_print(converter, guard);
    } else if (repeats_a_crossing(converter, event)) {
        xpp_emit_note(converter,
                      _("“global 0” at “%s” is left out: the same event as a crossing covers it. "
                        "XPPAUT may carry out its actions twice."),
                      xpp_string(converter, event->formula));
        xpp_emit_comment(converter, event->line);
    } else {
        xpp_fail(converter, event->line,
                 _("“global 0” is not supported: XPPAUT fires it only if the condition is exactly "
                   "zero at a step; write 1 or -1 for a crossing"));
    }
}

bool xpp_are_due_together(const XppStatement *a, const XppStatement *b)
{
    return a->guard != NULL && b->guard != NULL && a->sign == b->sign &&
           (a->sign == 0 || g_str_equal(a->guard_text, b->guard_text));
}
