/* `global` lines, as rules. XPPAUT differs from the model language in two ways, and both are
 * worked into the rule's actions:
 *
 * - It assigns variables one after another, each formula seeing those before it. Fixed
 *   quantities and parameters keep their old values until all the events due together are over.
 * - A jump across another event's condition fires that event as well, each at most once. */
#include <glib/gi18n.h>

#include "model/xpp/converter.h"

/* A condition that is nearer to zero than this is due by itself, and is not jumped across.
 * XPPAUT has the same margin. */
#define MARGIN 1e-10

/* The state in the course of an event. */
typedef struct {
    GHashTable *terms; /* for each symbol that has been assigned */
    GPtrArray *order;
} Changes;

static Changes changes_new(void)
{
    return (Changes){g_hash_table_new(NULL, NULL), g_ptr_array_new()};
}

static void changes_clear(Changes *changes)
{
    g_hash_table_unref(changes->terms);
    g_ptr_array_unref(changes->order);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Changes, changes_clear)

static void changes_set(XppConverter *converter, Changes *changes, XppSymbol *symbol,
                        const XppTerm *term)
{
    term = xpp_with_uses(converter, term, (term->uses | XPP_USES_CHANGE) & ~XPP_USES_SUM);
    if (g_hash_table_insert(changes->terms, symbol, (void *)term))
        g_ptr_array_add(changes->order, symbol);
}

static const XppTerm *changes_get(XppConverter *converter, const Changes *changes,
                                  XppSymbol *symbol)
{
    return xpp_refer(converter, symbol, symbol->spelling, &(XppScope){.changes = changes->terms});
}

static const XppTerm *abbreviate_value(XppConverter *converter, const XppSymbol *symbol,
                                       const XppTerm *term)
{
    g_autofree char *wish = g_strconcat(symbol->name, "_after", NULL);
    return xpp_abbreviate(converter, term, wish);
}

static bool take_action(XppConverter *converter, XppText *actions, XppText *name, XppText *formula)
{
    while (xpp_accept(actions, ";"))
        continue;
    if (xpp_length(*actions) == 0)
        return false;
    *name = xpp_take_until(actions, "=;");
    xpp_expect(converter, actions, "=");
    *formula = xpp_take_until(actions, ";");
    return xpp_spend(converter, *name, xpp_length(*name));
}

void xpp_mark_assigned(XppConverter *converter, XppStatement *event)
{
    XppText actions = event->actions, name, formula;
    while (take_action(converter, &actions, &name, &formula)) {
        XppSymbol *symbol = xpp_find(converter, name);
        event->changes_something |= symbol != NULL;
        if (symbol != NULL && symbol->kind == XPP_PARAMETER)
            symbol->is_assigned = true;
        else if (symbol == NULL && xpp_is(name, "arret"))
            xpp_fail(converter, name, _("“arret” (an event that ends the run) is not supported"));
        else if (symbol != NULL ? symbol->kind != XPP_VARIABLE
                                : !xpp_is(name, "out_put") && !xpp_is(name, "no_interp"))
            xpp_fail(converter, name, _("“%s” is neither a variable nor a parameter"),
                     xpp_string(converter, name));
    }
}

/* Applies the event's actions to `state`. Unless `condition` is NULL, only where that holds.
 * What it gives to parameters waits in `parameters`, for commit(). */
static void apply(XppConverter *converter, const XppStatement *event, const XppTerm *condition,
                  Changes *state, Changes *parameters)
{
    g_auto(Changes) before = changes_new();
    const XppScope scope = {.changes = state->terms};
    XppText actions = event->actions, name, formula;
    while (take_action(converter, &actions, &name, &formula)) {
        XppSymbol *symbol = xpp_find(converter, name);
        if (symbol == NULL)
            continue;
        const Changes *latest =
            g_hash_table_contains(parameters->terms, symbol) ? parameters : state;
        if (!g_hash_table_contains(before.terms, symbol))
            changes_set(converter, &before, symbol, changes_get(converter, latest, symbol));
        const XppTerm *term = xpp_read_formula(converter, formula, &scope);
        if ((term->uses & XPP_USES_CHANGE) != 0)
            term = abbreviate_value(converter, symbol, term);
        changes_set(converter, symbol->is_assigned ? parameters : state, symbol, term);
    }
    for (size_t i = 0; i < before.order->len && condition != NULL; i++) {
        XppSymbol *symbol = before.order->pdata[i];
        Changes *target = symbol->is_assigned ? parameters : state;
        const XppTerm *parts[] = {condition, changes_get(converter, target, symbol),
                                  changes_get(converter, &before, symbol)};
        changes_set(converter, target, symbol,
                    abbreviate_value(converter, symbol, xpp_apply(converter, SAL_OP_IF, parts)));
    }
}

static void commit(XppConverter *converter, const Changes *parameters, Changes *state)
{
    for (size_t i = 0; i < parameters->order->len; i++) {
        XppSymbol *symbol = parameters->order->pdata[i];
        changes_set(converter, state, symbol, changes_get(converter, parameters, symbol));
    }
}

/* Whether the jump so far has carried the event's condition across zero; NULL if it cannot. */
static const XppTerm *find_crossing(XppConverter *converter, const XppStatement *event,
                                    const XppScope *scope)
{
    const XppTerm *now = xpp_read_formula(converter, event->formula, scope);
    if ((now->uses & XPP_USES_CHANGE) == 0 || now->value * event->sign < 0)
        return NULL;
    const XppTerm *before = xpp_read_formula(converter, event->formula, &(XppScope){0});
    const bool rises = event->sign > 0;

    /* XPPAUT has stepped past the condition that fired, so a jump back from it crosses it. */
    const XppStatement *fired = converter->current;
    if (fired->sign == -event->sign && g_str_equal(fired->guard_text, event->guard_text))
        return xpp_binary(converter, rises ? SAL_OP_GT : SAL_OP_LT, now,
                          xpp_number(converter, event->sign * MARGIN));
    return xpp_binary(
        converter, SAL_OP_AND,
        xpp_binary(converter, rises ? SAL_OP_LT : SAL_OP_GT, before,
                   xpp_number(converter, -event->sign * MARGIN)),
        xpp_binary(converter, rises ? SAL_OP_GE : SAL_OP_LE, now, xpp_number(converter, 0)));
}

typedef struct {
    const XppTerm *fires; /* in this round, or NULL */
    const XppTerm *has_fired;
} Follower;

static const XppTerm *name_truth(XppConverter *converter, const XppTerm *term, size_t event)
{
    g_autofree char *wish = g_strdup_printf("fires%zu", event + 1);
    const char *name = xpp_fresh_name(converter, wish);
    xpp_emit(converter, "let %s = %s", name, xpp_print(converter, term));
    return xpp_name(converter, name, term->uses, NAN);
}

/* Finds the events that `state` sets off and that have not fired. Gives how many there can be. */
static size_t find_followers(XppConverter *converter, const Changes *state, Follower *followers,
                             bool is_first_round)
{
    g_autoptr(GHashTable) fresh = g_hash_table_new(NULL, NULL);
    const XppScope scope = {.changes = state->terms, .fresh = fresh};
    size_t n = 0;
    for (size_t k = 0; k < converter->events->len && converter->failure == NULL; k++) {
        const XppStatement *event = converter->events->pdata[k];
        Follower *follower = &followers[k];
        const XppTerm *fires = xpp_are_due_together(event, converter->current) ||
                                       event->sign == 0 || event->guard == NULL
                                   ? NULL
                                   : find_crossing(converter, event, &scope);
        if (follower->fires != NULL)
            follower->has_fired =
                follower->has_fired == NULL
                    ? follower->fires
                    : xpp_binary(converter, SAL_OP_OR, follower->has_fired, follower->fires);
        n += fires != NULL || follower->has_fired != NULL;
        if (fires != NULL && is_first_round && n == 1)
            xpp_emit_note(converter, _("In XPPAUT, a jump across the condition of another event "
                                       "fires that one too."));
        if (fires != NULL && follower->has_fired != NULL)
            fires = xpp_binary(converter, SAL_OP_AND, fires,
                               xpp_unary(converter, SAL_OP_NOT, follower->has_fired));
        follower->fires = fires;
    }
    return n;
}

/* Each round fires at least one new event or none, so there are as many rounds as followers. */
static void apply_followers(XppConverter *converter, Changes *state)
{
    const size_t n_events = converter->events->len;
    g_autofree Follower *followers = g_new0(Follower, n_events);
    for (size_t round = 0; find_followers(converter, state, followers, round == 0) > round;
         round++) {
        g_auto(Changes) parameters = changes_new();
        for (size_t k = 0; k < n_events && converter->failure == NULL; k++) {
            if (followers[k].fires == NULL)
                continue;
            followers[k].fires = name_truth(converter, followers[k].fires, k);
            apply(converter, converter->events->pdata[k], followers[k].fires, state, &parameters);
        }
        commit(converter, &parameters, state);
    }
}

static char *print_actions(XppConverter *converter, const Changes *state)
{
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < state->order->len && converter->failure == NULL; i++) {
        XppSymbol *symbol = state->order->pdata[i];
        g_string_append_printf(text, "%s%s = %s", i > 0 ? "; " : "", symbol->name,
                               xpp_print(converter, changes_get(converter, state, symbol)));
    }
    return g_string_free(text, false);
}

/* The condition x-h reads better as x rising to h. */
static void emit_when(XppConverter *converter, const XppTerm *guard, const char *actions)
{
    XppTerm left = *guard, right = *xpp_number(converter, 0);
    const SalSyntax *syntax = &guard->syntax;
    if (syntax->kind == SAL_SYNTAX_SUM && syntax->n_args == 2 &&
        syntax->args[1]->join == SAL_OP_SUB) {
        right = *guard;
        left.syntax = *syntax->args[0];
        right.syntax = *syntax->args[1];
    }
    const bool brackets =
        left.syntax.kind <= SAL_SYNTAX_COMPARE || right.syntax.kind <= SAL_SYNTAX_COMPARE;
    xpp_emit(converter, brackets ? "when (%s) %s to (%s): %s" : "when %s %s to %s: %s",
             xpp_print(converter, &left), converter->current->sign > 0 ? "rises" : "falls",
             xpp_print(converter, &right), actions);
}

static bool is_named(const SalSyntax *syntax, SalSyntaxKind kind, const char *name)
{
    return syntax->kind == kind && strcmp(syntax->name, name) == 0;
}

/* The term that `text` gives, if it is the same throughout a run and positive; else NULL. */
static const XppTerm *take_positive(XppConverter *converter, XppText *text)
{
    const XppTerm *term = xpp_take_formula(converter, text, &(XppScope){0});
    return (term->uses & XPP_USES_MOTION) == 0 && term->value > 0 ? term : NULL;
}

/* t-a and mod(t,p)-a are XPPAUT's ways to write a schedule, which it lacks. As timed rules they
 * give the model a period, and so stroboscopic points and periodic solutions. */
static bool emit_schedule(XppConverter *converter, const XppTerm *guard, const char *actions)
{
    const SalSyntax *syntax = &guard->syntax;
    const XppOptions *options = &converter->options;
    if (converter->current->sign < 0 || options->t0 != 0 || options->is_reversed ||
        syntax->kind != SAL_SYNTAX_SUM || syntax->n_args != 2)
        return false;

    XppText text = converter->current->formula;
    const bool repeats = is_named(syntax->args[0], SAL_SYNTAX_CALL, "mod");
    if (repeats && !(xpp_accept(&text, "mod") && xpp_accept(&text, "(")))
        return false;
    if (!xpp_is(xpp_take_name(&text), "t") || (repeats && !xpp_accept(&text, ",")))
        return false;
    const XppTerm *period = repeats ? take_positive(converter, &text) : NULL;
    if ((repeats && (period == NULL || !xpp_accept(&text, ")"))) || !xpp_accept(&text, "-"))
        return false;
    const XppTerm *time = take_positive(converter, &text);
    if (time == NULL || (repeats && time->value >= period->value))
        return false;

    if (repeats)
        xpp_emit(converter, "every %s from %s: %s", xpp_print(converter, period),
                 xpp_print(converter, time), actions);
    else
        xpp_emit(converter, "at %s: %s", xpp_print(converter, time), actions);
    return true;
}

/* Whether `actions` name a quantity that XPPAUT keeps at its old value through an instant: a fixed
 * one that moves, or a parameter in `state`. */
static bool reads_old_value(XppConverter *converter, XppText actions, const Changes *state)
{
    XppText name, formula;
    while (take_action(converter, &actions, &name, &formula)) {
        while (xpp_length(formula) > 0) {
            const XppText word = xpp_take_word(&formula);
            const XppSymbol *symbol = xpp_find(converter, word);
            if (symbol != NULL && symbol->kind != XPP_FUNCTION &&
                (symbol->body != NULL
                     ? (symbol->body->uses & XPP_USES_STATE) != 0
                     : symbol->is_assigned && g_hash_table_contains(state->terms, symbol)))
                return true;
            if (xpp_length(word) == 0 && xpp_length(formula) > 0)
                xpp_take(&formula, (size_t)(g_utf8_next_char(formula.at) - formula.at));
        }
    }
    return false;
}

/* Events with different conditions may be due together by chance, which no text can foresee. */
static void note_coincidences(XppConverter *converter, size_t index, const Changes *state)
{
    const XppStatement *event = converter->current;
    for (size_t k = index + 1; k < converter->events->len && event->sign != 0; k++) {
        const XppStatement *later = converter->events->pdata[k];
        if (later->sign == 0 || xpp_are_due_together(event, later) ||
            !reads_old_value(converter, later->actions, state))
            continue;
        xpp_emit_note(converter,
                      _("If the events at “%s” and “%s” fall due together, the second sees new "
                        "parameters and fixed quantities here, and the old ones in XPPAUT."),
                      xpp_string(converter, event->formula), xpp_string(converter, later->formula));
        return;
    }
}

/* At the start XPPAUT fires twice, which shows only if the result depends on the state. */
static void note_second_firing(XppConverter *converter, const Changes *state)
{
    unsigned uses = 0;
    for (size_t i = 0; i < state->order->len; i++)
        uses |= changes_get(converter, state, state->order->pdata[i])->uses;
    if ((uses & XPP_USES_STATE) != 0)
        xpp_emit_note(converter, _("An event at the start fires once here. XPPAUT fires it twice, "
                                   "and takes every fixed quantity for 0."));
}

void xpp_write_event(XppConverter *converter)
{
    const XppStatement *event = converter->current;
    const GPtrArray *events = converter->events;
    if (event->guard == NULL)
        return;
    size_t index = 0;
    while (!xpp_are_due_together(events->pdata[index], event))
        index++;
    if (events->pdata[index] != event) {
        xpp_emit_note(converter, _("The events at “%s” are due together, and are one rule here."),
                      xpp_string(converter, event->formula));
        xpp_emit_comment(converter, event->line);
        return;
    }

    g_auto(Changes) state = changes_new();
    g_auto(Changes) parameters = changes_new();
    for (size_t k = index; k < events->len; k++) {
        if (xpp_are_due_together(events->pdata[k], event))
            apply(converter, events->pdata[k], NULL, &state, &parameters);
    }
    commit(converter, &parameters, &state);
    if (event->sign == 0)
        note_second_firing(converter, &state);
    note_coincidences(converter, index, &state);
    apply_followers(converter, &state);

    g_autofree char *actions = print_actions(converter, &state);
    if (event->sign == 0)
        xpp_emit(converter, "at 0: %s", actions);
    else if (!emit_schedule(converter, event->guard, actions))
        emit_when(converter, event->guard, actions);
}
