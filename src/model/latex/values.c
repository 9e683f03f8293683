/* The values, definitions and starts that the system needs, from anywhere in the file. Of several
 * for one name, the first from the system on holds, or else the last before it. */
#include <glib/gi18n.h>

#include "model/latex/converter.h"

/* "a" for a and for a(u, v); "x(0)" for a start; NULL for anything else. */
static const char *find_key(TexConverter *converter, TexSpan head)
{
    TexSpan inside = {0};
    const TexToken *name = head.at;
    if (head.at == head.end || head.at++->kind != TEX_NAME)
        return NULL;
    const bool has_bracket = tex_take_bracketed(&head, &inside);
    if (head.at < head.end || tex_is(name, "t pi"))
        return NULL;
    if (tex_is_variable(converter, name))
        return has_bracket && tex_is(inside.at, "0") &&
                       (tex_length(inside) == 1 || tex_is(inside.at + 1, "^"))
                   ? tex_keep(converter, g_strconcat(name->text, "(0)", NULL))
                   : NULL;
    for (size_t i = 0; i < tex_length(inside); i++) {
        if (i % 2 == 0 ? inside.at[i].kind != TEX_NAME : !tex_is(&inside.at[i], ","))
            return NULL;
    }
    return !has_bracket || tex_length(inside) % 2 == 1 ? name->text : NULL;
}

static void add_definition(TexConverter *converter, const char *key, TexDefinition definition)
{
    GArray *known = g_hash_table_lookup(converter->definitions, key);
    if (known == NULL) {
        known = g_array_new(false, false, sizeof definition);
        g_hash_table_insert(converter->definitions, (char *)key, known);
    }
    g_array_append_val(known, definition);
}

/* (a, b) = (1, 2) */
static void collect_tuple(TexConverter *converter, const TexClause *clause)
{
    TexSpan left = clause->left, right = clause->right, heads, values;
    if (!tex_take_bracketed(&left, &heads) || !tex_take_bracketed(&right, &values) ||
        left.at < left.end || right.at < right.end)
        return;
    while (heads.at < heads.end && values.at < values.end) {
        const TexDefinition definition = {clause, tex_take_until(&heads, ","),
                                          tex_take_until(&values, ",")};
        const char *key = find_key(converter, definition.head);
        if (key != NULL)
            add_definition(converter, key, definition);
    }
}

/* A number may be followed by its unit, as in 0.5\,\mathrm{day}^{-1}. */
static TexSpan drop_unit(TexSpan value)
{
    const TexToken *unit =
        tex_find(value, "hour hours day days week weeks month months year years yr cell cells kg");
    const TexToken *end = unit - (unit > value.at && tex_is(unit - 1, "/"));
    if (unit < value.end && end > value.at && end[-1].kind != TEX_NAME)
        value.end = end;
    return value;
}

/* In a = b = 0.4 both get the number. In x(0) = x_0 > 0 the inequality is left out. */
static void collect_chain(TexConverter *converter, const TexClause *clause)
{
    g_autoptr(GArray) heads = g_array_new(false, false, sizeof(TexSpan));
    TexSpan rest = clause->all, member = tex_take_until(&rest, TEX_RELATIONS);
    while (tex_is(member.end, "=") && find_key(converter, member) != NULL) {
        g_array_append_val(heads, member);
        member = tex_take_until(&rest, TEX_RELATIONS);
    }
    for (size_t i = 0; i < heads->len; i++) {
        const TexSpan head = g_array_index(heads, TexSpan, i);
        add_definition(converter, find_key(converter, head),
                       (TexDefinition){clause, head, drop_unit(member)});
    }
}

static bool is_about_start(const TexClause *clause)
{
    TexSpan left = clause->left;
    tex_accept(&left, "(");
    return tex_length(left) >= 4 && left.at->kind == TEX_NAME && tex_is(left.at + 1, "(") &&
           tex_is(left.at + 2, "0");
}

/* x(t) = … where t < 0, or the like, follows. */
static bool is_history(const TexConverter *converter, const TexClause *clause)
{
    const TexClause *end = tex_clause(converter, converter->clauses->len), *next = clause;
    while (next < end && next - clause <= converter->variables->len &&
           tex_length(next->left) == 4 && tex_is_variable(converter, next->left.at) &&
           tex_is(next->left.at + 2, "t") && tex_is(next->left.end, "="))
        next++;
    if (next == clause || next == end || tex_find(next->all, "t") == next->all.end)
        return false;
    const TexToken *last = next->all.end - 1;
    return tex_is(last, "0") ? tex_is(last - 1, "< \\le")
                             : tex_is(last, "] )") && tex_is(last - 1, "0");
}

/* Within the system, a = 1 is a value unless it is the first thing beside a jump. */
static void mark_conditions(TexConverter *converter)
{
    const TexClause *last = NULL;
    for (size_t i = 0; i < converter->clauses->len; i++) {
        TexClause *clause = tex_clause(converter, i);
        const bool follows_jump = last != NULL && tex_is_jump(last) && last == clause - 1;
        const bool is_value = tex_is(clause->left.end, "=") &&
                              find_key(converter, clause->left) != NULL &&
                              !tex_is_about_counter(converter, clause) && !follows_jump;
        if (!clause->is_in_system || is_value || is_about_start(clause) ||
            is_history(converter, clause))
            last = NULL;
        else if (clause->kind != TEX_OTHER)
            last = clause;
        else if (last != NULL)
            clause->is_condition = true;
        else if (tex_is(clause->left.end, "=") &&
                 tex_find_anywhere(clause->left, "\\frac \\dot \\ddot ' Delta") != NULL)
            tex_fail(converter, clause->all.at,
                     _("a derivative must be of the first order, and alone on the left of its "
                       "equation"));
    }
}

void tex_collect_definitions(TexConverter *converter)
{
    mark_conditions(converter);
    for (size_t i = 0; i < converter->clauses->len; i++) {
        const TexClause *clause = tex_clause(converter, i);
        if (clause->is_condition || !tex_is(clause->left.end, "=") ||
            tex_is_about_counter(converter, clause))
            continue;
        collect_tuple(converter, clause);
        collect_chain(converter, clause);
    }

    /* The one that holds goes first. */
    const TexClause *system = converter->variables->pdata[0];
    GHashTableIter iterator;
    g_hash_table_iter_init(&iterator, converter->definitions);
    for (void *value; g_hash_table_iter_next(&iterator, NULL, &value);) {
        GArray *known = value;
        TexDefinition *first = &g_array_index(known, TexDefinition, 0), *chosen = first;
        while (chosen + 1 < first + known->len && chosen->clause->stretch < system->stretch)
            chosen++;
        const TexDefinition displaced = *first;
        *first = *chosen;
        *chosen = displaced;
    }
}

const TexDefinition *tex_find_definition(const TexConverter *converter, const char *name)
{
    const GArray *known = g_hash_table_lookup(converter->definitions, name);
    return known != NULL ? &g_array_index(known, TexDefinition, 0) : NULL;
}

void tex_need(TexConverter *converter, const TexToken *name)
{
    if (g_hash_table_add(converter->is_needed, (char *)name->text))
        g_ptr_array_add(converter->needed, (void *)name);
}

static void note_rivals(TexConverter *converter, const char *key)
{
    const GArray *known = g_hash_table_lookup(converter->definitions, key);
    const TexDefinition *chosen = &g_array_index(known, TexDefinition, 0);
    for (const TexDefinition *other = chosen + 1; other < chosen + known->len; other++) {
        if (tex_are_equal(other->value, chosen->value))
            continue;
        tex_emit_note(converter, _("%s has the value of line %u, and not that of line %u."), key,
                      tex_line_of(converter, chosen->head.at),
                      tex_line_of(converter, other->head.at));
        return;
    }
}

static bool has_names(const SalSyntax *syntax)
{
    bool found = syntax->name != NULL;
    for (size_t i = 0; i < syntax->n_args && !found; i++)
        found = has_names(syntax->args[i]);
    return found;
}

static void write_definition(TexConverter *converter, const TexDefinition *definition)
{
    TexSpan head = definition->head;
    const TexToken *name = head.at++;
    TexScope scope = {0};
    if (tex_take_bracketed(&head, &scope.arguments) && tex_length(scope.arguments) == 1 &&
        tex_is(scope.arguments.at, "t"))
        scope.arguments.end = scope.arguments.at;
    g_autoptr(GString) text = g_string_new(name->text);
    for (const TexToken *token = scope.arguments.at; token < scope.arguments.end; token++)
        g_string_append_printf(text, "%s%s%s", token == scope.arguments.at ? "(" : "", token->text,
                               token + 1 == scope.arguments.end ? ")"
                               : tex_is(token, ",")             ? " "
                                                                : "");
    const SalSyntax *value = tex_read_formula(converter, definition->value, &scope);
    const bool is_parameter = tex_length(scope.arguments) == 0 && !has_names(value);
    tex_emit(converter, is_parameter ? TEX_PARAMETERS : TEX_DEFINITIONS, name, "%s %s = %s",
             is_parameter ? "param" : "let", text->str, tex_print(converter, value));
    note_rivals(converter, name->text);
}

static void list_missing(GString *missing, const char *name)
{
    g_string_append_printf(missing, "%s%s", missing->len > 0 ? ", " : "", name);
}

/* Without x(0), a value of x_0 that nothing else uses is the start. */
static void write_start(TexConverter *converter, const TexToken *variable, GString *missing)
{
    g_autofree char *key = g_strconcat(variable->text, "(0)", NULL),
                    *zero = g_strconcat(variable->text, "0", NULL);
    const char *found = tex_find_definition(converter, key) != NULL ||
                                g_hash_table_contains(converter->is_needed, zero)
                            ? key
                            : zero;
    const TexDefinition *start = tex_find_definition(converter, found);
    if (start == NULL)
        list_missing(missing, key);
    else
        note_rivals(converter, found);
    tex_emit(converter, TEX_VARIABLES, start != NULL ? start->head.at : variable, "var %s = %s",
             variable->text,
             start != NULL
                 ? tex_print(converter, tex_read_formula(converter, start->value, &(TexScope){0}))
                 : "1");
}

/* ET = 0.5 gives no value to the product of E and T, which is how ET has been read. */
static void refuse_long_name(TexConverter *converter, const TexClause *clause)
{
    bool is_word = tex_length(clause->left) > 1 && tex_is(clause->left.end, "=") &&
                   clause->right.at->kind == TEX_NUMBER;
    bool lacks_value = false;
    for (const TexToken *token = clause->left.at; token < clause->left.end && is_word; token++) {
        is_word =
            token->kind == TEX_NAME && g_hash_table_contains(converter->is_needed, token->text);
        lacks_value |= tex_find_definition(converter, token->text) == NULL;
    }
    const char *word = is_word && lacks_value ? tex_quote(converter, clause->left) : NULL;
    if (word != NULL)
        tex_fail(converter, clause->left.at,
                 _("%s could be one name or a product: write \\mathrm{%s} throughout, or give each "
                   "letter a value"),
                 word, word);
}

/* From the `first` of the needed names on. A definition may need further ones. */
static void write_needed(TexConverter *converter, size_t first, GString *missing)
{
    for (size_t i = first; i < converter->needed->len && converter->failure == NULL; i++) {
        const TexToken *name = converter->needed->pdata[i];
        const TexDefinition *definition = tex_find_definition(converter, name->text);
        if (definition != NULL) {
            write_definition(converter, definition);
        } else {
            list_missing(missing, name->text);
            tex_emit(converter, TEX_PARAMETERS, name, "param %s = 1", name->text);
        }
    }
}

static void write_histories(TexConverter *converter)
{
    g_autoptr(GHashTable) written = g_hash_table_new(g_str_hash, g_str_equal);
    for (size_t i = 0; i < converter->clauses->len && converter->has_delay; i++) {
        const TexClause *clause = tex_clause(converter, i);
        if (is_history(converter, clause) &&
            g_hash_table_add(written, (char *)clause->left.at->text))
            tex_emit(
                converter, TEX_VARIABLES, clause->left.at, "history %s = %s", clause->left.at->text,
                tex_print(converter, tex_read_formula(converter, clause->right, &(TexScope){0})));
    }
}

void tex_write_values(TexConverter *converter)
{
    g_autoptr(GString) missing = g_string_new(NULL);
    write_needed(converter, 0, missing);
    const size_t n_written = converter->needed->len;
    for (size_t i = 0; i < converter->variables->len; i++)
        write_start(converter, ((const TexClause *)converter->variables->pdata[i])->subject,
                    missing);
    write_histories(converter);
    write_needed(converter, n_written, missing);
    for (size_t i = 0; i < converter->clauses->len; i++)
        refuse_long_name(converter, tex_clause(converter, i));
    if (missing->len > 0)
        tex_emit_note(converter, _("These have no value in the file, and are 1 here: %s."),
                      missing->str);
}
