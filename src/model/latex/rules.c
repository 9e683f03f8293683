/* Jumps and their conditions, as rules. Conditions hold for the equations before them, back to the
 * last condition or to the start of their environment. Jumps with the same conditions are one rule.
 */
#include <glib/gi18n.h>

#include "model/latex/converter.h"

/* Clauses that stand together. */
typedef struct {
    const TexClause *at, *end;
} Run;

typedef struct {
    const char *head, *condition, *label; /* the last two may be NULL */
    const TexToken *place;
    GPtrArray *jumps;
} Rule;

typedef struct {
    TexConverter *converter;
    GPtrArray *bounds; /* the inequalities beside the differential equations */
    GHashTable *used;  /* those of them at whose boundary a jump acts */
    GArray *rules;
} Grouper;

static void clear_rule(void *rule)
{
    g_ptr_array_unref(((Rule *)rule)->jumps);
}

static const char *print(TexConverter *converter, TexSpan span, const TexScope *scope)
{
    return tex_print(converter, tex_read_formula(converter, span, scope));
}

static bool is_about_time(const TexClause *clause)
{
    return tex_length(clause->left) == 1 && tex_is(clause->left.at, "t");
}

/* The same quantity may be written y in one place and y(t) in another. */
static bool are_same(TexSpan a, TexSpan b)
{
    for (TexSpan *side[] = {&a, &b};; a.at++, b.at++) {
        for (size_t i = 0; i < 2; i++) {
            if (tex_length(*side[i]) >= 3 && tex_is(side[i]->at, "(") &&
                tex_is(side[i]->at + 1, "t") && tex_is(side[i]->at + 2, ")"))
                side[i]->at += 3;
        }
        if (a.at == a.end || b.at == b.end || !g_str_equal(a.at->text, b.at->text))
            return a.at == a.end && b.at == b.end;
    }
}

/* The flow reaches y = h from the side on which its equations hold. */
static const char *find_direction(Grouper *grouper, const TexClause *guard)
{
    const TexToken *relation = guard->left.end;
    const char *direction = tex_is(relation, "=")                  ? NULL
                            : tex_is(relation, "\\uparrow \\ge >") ? "rises to"
                                                                   : "falls to";
    for (size_t i = 0; i < grouper->bounds->len &&
                       tex_spend(grouper->converter, relation, tex_length(guard->all));
         i++) {
        const TexClause *bound = grouper->bounds->pdata[i];
        TexSpan rest = bound->all;
        for (TexSpan left = tex_take_until(&rest, TEX_RELATIONS); left.end < rest.end;) {
            const TexSpan right = tex_take_until(&rest, TEX_RELATIONS);
            const bool is_straight = are_same(left, guard->left) && are_same(right, guard->right);
            if (is_straight || (are_same(left, guard->right) && are_same(right, guard->left))) {
                g_hash_table_add(grouper->used, (void *)bound);
                if (direction == NULL && tex_is(left.end, "< \\le > \\ge"))
                    direction = tex_is(left.end, "< \\le") == is_straight ? "rises to" : "falls to";
            }
            left = right;
        }
    }
    return direction != NULL ? direction : "crosses";
}

/* What sets the jumps off: an equality, or else the first inequality. */
static const TexClause *find_trigger(const TexConverter *converter, Run conditions)
{
    static const char *const relations[] = {"= \\uparrow \\downarrow", "\\ge \\le > <"};
    for (size_t i = 0; i < G_N_ELEMENTS(relations); i++) {
        for (const TexClause *clause = conditions.at; clause < conditions.end; clause++) {
            if (tex_is(clause->left.end, relations[i]) && !tex_is_about_counter(converter, clause))
                return clause;
        }
    }
    return NULL;
}

static const char *read_guard(Grouper *grouper, const TexClause *guard)
{
    TexConverter *converter = grouper->converter;
    const TexToken *more = tex_find(guard->right, TEX_RELATIONS " or");
    if (more < guard->right.end)
        tex_fail(converter, more,
                 _("a jump has one condition that sets it off; repeat the jump for another"));
    if (tex_is(guard->left.end, "\\ge \\le > <"))
        tex_emit_note(
            converter,
            _("The jump at “%s” happens when the flow reaches that boundary, and not beyond it."),
            tex_quote(converter, guard->all));
    const char *left = print(converter, guard->left, &(TexScope){0});
    return tex_keep(converter,
                    g_strdup_printf("when %s %s %s", left, find_direction(grouper, guard),
                                    print(converter, guard->right, &(TexScope){0})));
}

static Rule read_conditions(Grouper *grouper, Run conditions, const TexClause *trigger)
{
    TexConverter *converter = grouper->converter;
    const bool is_timed = is_about_time(trigger) && tex_is(trigger->left.end, "=");
    Rule rule = {
        .head = is_timed ? tex_read_schedule(converter, conditions.at,
                                             (size_t)(conditions.end - conditions.at), trigger)
                         : read_guard(grouper, trigger),
        .place = trigger->all.at,
    };
    g_autoptr(GPtrArray) parts = g_ptr_array_new();
    for (const TexClause *clause = conditions.at; clause < conditions.end; clause++) {
        rule.label = clause->label != NULL ? clause->label : rule.label;
        const bool is_listed = is_timed && tex_length(clause->right) == 0;
        if (clause == trigger || is_listed || tex_is_about_counter(converter, clause) ||
            (is_about_time(clause) && tex_is(clause->left.end, "\\ne")))
            continue;
        if (tex_length(clause->right) == 0 || tex_is(clause->left.end, "="))
            tex_fail(converter, clause->all.at,
                     _("a jump has one condition that sets it off; repeat the jump for another"));
        tex_add_part(converter, parts, SAL_OP_AND,
                     tex_read_formula(converter, clause->all, &(TexScope){0}));
    }
    if (parts->len > 0) {
        const SalSyntax *all = tex_join(converter, SAL_SYNTAX_AND, parts);
        rule.condition =
            tex_keep(converter, g_strdup_printf(all->kind == SAL_SYNTAX_OR ? "(%s)" : "%s",
                                                tex_print(converter, all)));
    }
    return rule;
}

/* Moves `jumps` into the rule of these conditions. */
static void add_rule(Grouper *grouper, GPtrArray *jumps, Run conditions)
{
    const TexClause *trigger = find_trigger(grouper->converter, conditions);
    if (trigger == NULL) {
        tex_fail(grouper->converter, conditions.at->all.at,
                 _("this jump needs a condition beside it, such as t = nT or x = h"));
        return;
    }
    Rule rule = read_conditions(grouper, conditions, trigger);
    for (size_t i = 0; i < grouper->rules->len && rule.jumps == NULL; i++) {
        const Rule *known = &g_array_index(grouper->rules, Rule, i);
        tex_spend(grouper->converter, rule.place, 1);
        if (g_str_equal(known->head, rule.head) &&
            g_strcmp0(known->condition, rule.condition) == 0 &&
            g_strcmp0(known->label, rule.label) == 0)
            rule.jumps = known->jumps;
    }
    if (rule.jumps == NULL) {
        rule.jumps = g_ptr_array_new();
        g_array_append_val(grouper->rules, rule);
    }
    g_ptr_array_extend(rule.jumps, jumps, NULL, NULL);
    g_ptr_array_set_size(jumps, 0);
}

/* Beside the differential equations, conditions only say where the jumps do not act. */
static void add_bounds(Grouper *grouper, Run conditions)
{
    TexConverter *converter = grouper->converter;
    for (const TexClause *clause = conditions.at; clause < conditions.end; clause++) {
        const bool is_count =
            clause > conditions.at && tex_length(clause->all) == 1 &&
            (clause->all.at->kind == TEX_NUMBER || tex_is(clause->all.at, "\\dots") ||
             tex_is(clause[-1].all.at, "\\dots"));
        if (is_count || tex_is_about_counter(converter, clause) ||
            (tex_find(clause->all, "t") < clause->all.end && tex_length(clause->right) > 0 &&
             !tex_is(clause->left.end, "=")))
            continue;
        if (tex_length(clause->right) == 0 || tex_is(clause->left.end, "=")) {
            tex_read_formula(converter, clause->all,
                             &(TexScope){0}); /* it may know a better cause */
            tex_fail(converter, clause->all.at,
                     _("“%s” is no equation, jump or condition that can be read"),
                     tex_quote(converter, clause->all));
        }
        g_ptr_array_add(grouper->bounds, (void *)clause);
    }
}

static void append_action(TexConverter *converter, GString *out, const TexClause *jump,
                          const char *condition)
{
    const char *name = jump->subject->text;
    if (!tex_is_variable(converter, jump->subject))
        tex_fail(converter, jump->subject, _("“%s” jumps, but has no differential equation"), name);
    if (tex_find(jump->right, TEX_RELATIONS) < jump->right.end)
        tex_fail(converter, tex_find(jump->right, TEX_RELATIONS),
                 _("a comma or a & must part an equation from its condition"));
    const char *value = print(converter, jump->right, &(TexScope){.instant = jump->instant});
    const bool adds = jump->kind == TEX_INCREMENT;
    g_string_append_printf(out, "%s %s ", name, adds ? "+=" : "=");
    if (condition != NULL)
        g_string_append_printf(out, "if(%s, %s, %s)", condition, value, adds ? "0" : name);
    else
        g_string_append(out, value);
}

/* A schedule has no condition of its own, so its actions take that. */
static void write_rule(TexConverter *converter, const Rule *rule)
{
    const bool is_timed = !g_str_has_prefix(rule->head, "when");
    g_autoptr(GString) text = g_string_new(rule->head);
    if (rule->condition != NULL && !is_timed)
        g_string_append_printf(text, " and %s", rule->condition);
    if (rule->label != NULL)
        sal_syntax_print_text(g_string_append_c(text, ' '), rule->label);
    for (size_t i = 0; i < rule->jumps->len && tex_spend(converter, rule->place, text->len / 64);
         i++)
        append_action(converter, g_string_append(text, i == 0 ? ": " : "; "), rule->jumps->pdata[i],
                      is_timed ? rule->condition : NULL);
    tex_emit(converter, TEX_EQUATIONS, rule->place, "%s", text->str);
}

/* Jumps that no condition follows share that of the others, if there is only one. */
static void adopt(Grouper *grouper, GPtrArray *jumps)
{
    if (jumps->len > 0 && grouper->rules->len == 1)
        g_ptr_array_extend(g_array_index(grouper->rules, Rule, 0).jumps, jumps, NULL, NULL);
    else if (jumps->len > 0)
        tex_fail(grouper->converter, ((const TexClause *)jumps->pdata[0])->all.at,
                 _("this jump needs a condition beside it, such as t = nT or x = h"));
}

static void group(Grouper *grouper, bool of_jumps)
{
    TexConverter *converter = grouper->converter;
    g_autoptr(GPtrArray) pending = g_ptr_array_new();
    g_autoptr(GPtrArray) left_over = g_ptr_array_new();
    const TexClause *end = tex_clause(converter, converter->clauses->len), *last = NULL;
    for (const TexClause *clause = tex_clause(converter, 0);
         clause < end && converter->failure == NULL;) {
        Run conditions = {clause, clause};
        while (conditions.end < end && conditions.end->is_condition)
            conditions.end++;
        if (conditions.end > clause && !of_jumps && last != NULL && last->kind == TEX_RATE)
            add_bounds(grouper, conditions);
        else if (conditions.end > clause && of_jumps && pending->len > 0)
            add_rule(grouper, pending, conditions);
        if (conditions.end > clause) {
            clause = conditions.end;
            continue;
        }
        if (clause->is_in_system && (clause->opens_block || clause->kind == TEX_RATE)) {
            g_ptr_array_extend(left_over, pending, NULL, NULL);
            g_ptr_array_set_size(pending, 0);
        }
        if (clause->is_in_system && of_jumps && tex_is_jump(clause))
            g_ptr_array_add(pending, (void *)clause);
        last = clause++;
    }
    g_ptr_array_extend(left_over, pending, NULL, NULL);
    adopt(grouper, left_over);
}

void tex_write_rules(TexConverter *converter)
{
    g_autoptr(GPtrArray) bounds = g_ptr_array_new();
    g_autoptr(GHashTable) used = g_hash_table_new(NULL, NULL);
    g_autoptr(GArray) rules = g_array_new(false, false, sizeof(Rule));
    g_array_set_clear_func(rules, clear_rule);
    Grouper grouper = {converter, bounds, used, rules};
    group(&grouper, false);
    group(&grouper, true);
    for (size_t i = 0; i < rules->len; i++)
        write_rule(converter, &g_array_index(rules, Rule, i));
    for (size_t i = 0; i < bounds->len; i++) {
        const TexClause *bound = bounds->pdata[i];
        if (!g_hash_table_contains(used, bound))
            tex_emit_note(
                converter,
                _("The equations hold everywhere here: no jump acts at the boundary of “%s”."),
                tex_quote(converter, bound->all));
    }
}
