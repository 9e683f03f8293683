/* Turns each statement into text where it stands, so that comments stay beside their subjects. */
#include <glib/gi18n.h>

#include "model/decimal.h"
#include "model/xpp/converter.h"

typedef void (*Writer)(XppConverter *converter);

static void write_each(XppConverter *converter, XppStatementKind kind, Writer write)
{
    for (size_t i = 0; i < converter->statements->len && converter->failure == NULL; i++) {
        converter->current = converter->statements->pdata[i];
        if (converter->current->kind == kind)
            write(converter);
    }
}

static XppSymbol *find_variable(XppConverter *converter, XppText name)
{
    XppSymbol *symbol = xpp_find(converter, name);
    if (symbol != NULL && symbol->kind == XPP_VARIABLE)
        return symbol;
    xpp_fail(converter, name, _("“%s” has a start but no differential equation"),
             xpp_string(converter, name));
    return NULL;
}

/* The last of `init` and x(0)= gives the start; but that of a whole array outranks both. */
static void read_starts(XppConverter *converter, const XppStatement *statement)
{
    XppText list = statement->formula, name = statement->name, value = statement->formula;
    bool has_next = statement->kind == XPP_START || xpp_take_pair(converter, &list, &name, &value);
    for (XppSymbol *variable; has_next && (variable = find_variable(converter, name)) != NULL;) {
        const bool is_settled = variable->start != NULL && variable->start->is_array;
        if (statement->kind == XPP_START) {
            if (!statement->is_array)
                variable->history = statement;
            if (statement->is_array || !is_settled)
                variable->start = statement;
            return;
        }
        variable->value = xpp_read_number(converter, value);
        if (!is_settled)
            variable->start = NULL;
        has_next = xpp_take_pair(converter, &list, &name, &value);
    }
}

static void write_comment(XppConverter *converter)
{
    if (converter->current->out->len == 0)
        xpp_emit_comment(converter, converter->current->formula);
}

static void write_definition(XppConverter *converter)
{
    XppSymbol *symbol = converter->current->symbols->pdata[0];
    const XppTerm *body = xpp_body(converter, symbol, symbol->spelling);
    if (symbol->kind != XPP_FUNCTION) {
        xpp_emit(converter, "let %s = %s", symbol->name, xpp_print(converter, body));
    } else if ((body->uses & XPP_USES_SHIFT) != 0) {
        xpp_emit_note(converter, _("The function %s is written out wherever it is called."),
                      symbol->name);
        xpp_emit_comment(converter, converter->current->line);
    } else {
        g_autoptr(GString) head = g_string_new(NULL);
        for (size_t i = 0; i < symbol->n_arguments; i++)
            g_string_append_printf(head, "%s%s", i > 0 ? ", " : "", symbol->arguments[i].name);
        xpp_emit(converter, "let %s(%s) = %s", symbol->name, head->str, xpp_print(converter, body));
    }
}

/* XPPAUT works a derived parameter out between runs, from whatever the variables then hold. */
static void check_derived(XppConverter *converter)
{
    XppSymbol *symbol = converter->current->symbols->pdata[0];
    if (symbol->kind == XPP_DERIVED &&
        (symbol->body->uses & (XPP_USES_VARIABLE | XPP_USES_TIME | XPP_USES_DELAY)) != 0)
        xpp_fail(converter, symbol->formula,
                 _("a derived parameter that depends on variables or the time is not supported"));
}

static void write_equation(XppConverter *converter)
{
    const XppSymbol *variable = converter->current->symbols->pdata[0];
    const XppTerm *rate = xpp_read_formula(converter, variable->formula, &(XppScope){0});
    if (converter->options.is_reversed)
        rate = xpp_unary(converter, SAL_OP_NEG, rate);
    xpp_emit(converter, "%s' = %s", variable->name, xpp_print(converter, rate));
}

static void write_aux(XppConverter *converter)
{
    const XppStatement *aux = converter->current;
    const XppTerm *term = xpp_read_formula(converter, aux->formula, &(XppScope){0});
    XppSymbol *twin = xpp_find(converter, aux->name);
    if ((term->uses & XPP_USES_DELAY) != 0) {
        xpp_emit_note(converter, _("%s is left out: an output cannot hold a delayed value."),
                      xpp_string(converter, aux->name));
        xpp_emit_comment(converter, aux->line);
    } else if (twin != NULL && twin->kind == XPP_FIXED && term->syntax.kind == SAL_SYNTAX_NAME &&
               term->syntax.name == twin->name && !twin->is_output) {
        twin->is_output = true;
        xpp_emit(converter, "output %s", twin->name);
    } else {
        xpp_emit(converter, "output %s = %s",
                 xpp_fresh_name(converter, xpp_string(converter, aux->name)),
                 xpp_print(converter, term));
    }
}

/* Of x(0)=formula, XPPAUT starts from the leading number alone. That is how a history is given,
 * and for any other variable it is a slip that XPPAUT passes over, unless the formula comes to
 * that number. */
static void choose_start(XppConverter *converter, XppSymbol *variable)
{
    const XppStatement *start = converter->current;
    const char *text = xpp_string(converter, start->formula);
    if (sal_decimal_parse(text, &variable->value))
        return;
    if (start->is_array) {
        variable->start_term = xpp_read_formula(converter, start->formula, &(XppScope){0});
        if ((variable->start_term->uses & XPP_USES_MOTION) != 0)
            xpp_fail(converter, start->formula,
                     _("a start that depends on variables or the time is not supported"));
        return;
    }
    const char *digits = text + (*text == '-');
    variable->value = g_ascii_isdigit(*digits) || *digits == '.' ? g_ascii_strtod(text, NULL) : 0;
    const char *number = xpp_print(converter, xpp_number(converter, variable->value));
    const XppTerm *term = xpp_read_formula(converter, start->formula, &(XppScope){0});
    if (variable->is_delayed) {
        xpp_emit_note(converter, _("XPPAUT starts %s at %s, whatever its history comes to."),
                      variable->name, number);
    } else if (term->value == variable->value) {
        variable->start_term = term;
        xpp_emit_note(converter,
                      _("The start of %s follows its formula. XPPAUT keeps it at %s even if a "
                        "parameter changes."),
                      variable->name, number);
    } else {
        xpp_fail(converter, start->formula,
                 _("XPPAUT does not work out this formula, and would start %s at %s; write a "
                   "number"),
                 variable->name, number);
    }
}

static void write_start(XppConverter *converter)
{
    const XppStatement *statement = converter->current;
    XppSymbol *variable = xpp_find(converter, statement->name);
    if (variable->start == statement)
        choose_start(converter, variable);
    if (variable->history != statement || !variable->is_delayed)
        return;
    const XppTerm *past = xpp_read_formula(converter, statement->formula, &(XppScope){0});
    if ((past->uses & (XPP_USES_STATE | XPP_USES_DELAY)) != 0)
        xpp_fail(converter, statement->formula,
                 _("a history that depends on variables is not supported"));
    xpp_emit(converter, "history %s = %s", variable->name, xpp_print(converter, past));
}

/* Gathers `name = value` items under one keyword. */
typedef struct {
    const char *keyword;
    GString *items;
} List;

static void list_flush(XppConverter *converter, List *list)
{
    if (list->items == NULL)
        return;
    xpp_emit(converter, "%s %s", list->keyword, list->items->str);
    g_string_free(g_steal_pointer(&list->items), true);
}

static void list_add(XppConverter *converter, List *list, const XppSymbol *symbol)
{
    if (list->items == NULL)
        list->items = g_string_new(NULL);
    else
        g_string_append(list->items, ", ");
    const XppTerm *value =
        symbol->start_term != NULL ? symbol->start_term : xpp_number(converter, symbol->value);
    g_string_append_printf(list->items, "%s = %s", symbol->name, xpp_print(converter, value));
    if (symbol->range.lo < symbol->range.hi)
        g_string_append_printf(list->items, " in [%s, %s]",
                               xpp_print(converter, xpp_number(converter, symbol->range.lo)),
                               xpp_print(converter, xpp_number(converter, symbol->range.hi)));
}

static void write_parameters(XppConverter *converter)
{
    List sliders = {"param"}, constants = {"let"};
    const GPtrArray *symbols = converter->current->symbols;
    for (size_t i = 0; i < symbols->len; i++) {
        const XppSymbol *symbol = symbols->pdata[i];
        const bool is_parameter = symbol->kind == XPP_PARAMETER;
        if (is_parameter && symbol->is_frozen)
            xpp_emit_note(converter, _("%s has no slider, since a sum or a shift counts with it."),
                          symbol->name);
        if (fabs(symbol->value) == XPP_INFINITY)
            xpp_emit_note(converter, _("%s is infinite in XPPAUT, and as large as 1e300 here."),
                          symbol->name);
        if (!symbol->is_assigned)
            list_add(converter, is_parameter && !symbol->is_frozen ? &sliders : &constants, symbol);
    }
    list_flush(converter, &sliders);
    list_flush(converter, &constants);
}

/* All at once and in the order of the equations, which is the order of XPPAUT's columns. */
static void write_variables(XppConverter *converter)
{
    List list = {"var"};
    for (size_t i = 0; i < converter->variables->len; i++)
        list_add(converter, &list, converter->variables->pdata[i]);
    list_flush(converter, &list);

    for (size_t i = 0; i < converter->variables->len; i++) {
        const XppSymbol *variable = converter->variables->pdata[i];
        if (variable->is_delayed && variable->history == NULL)
            xpp_emit(converter, "history %s = 0", variable->name);
    }
    for (size_t i = 0; i < converter->constants->len; i++) {
        const XppSymbol *symbol = converter->constants->pdata[i];
        if (!symbol->is_assigned)
            continue;
        xpp_emit_note(converter, _("%s is a variable here, since an event changes it."),
                      symbol->name);
        list_add(converter, &list, symbol);
        list_flush(converter, &list);
        xpp_emit(converter, "%s' = 0", symbol->name);
    }
}

static void write_boundary(XppConverter *converter)
{
    xpp_emit_note(converter, _("No run uses the boundary condition “%s”."),
                  xpp_string(converter, converter->current->line));
}

static void write_options(XppConverter *converter)
{
    xpp_emit_comment(converter, converter->current->line);
    xpp_write_option_notes(converter);
}

/* The `var` statement takes the place of the first start; else it follows the last equation. */
static XppStatement *place_variables(const XppConverter *converter)
{
    XppStatement *place = NULL;
    for (size_t i = 0; i < converter->statements->len; i++) {
        XppStatement *statement = converter->statements->pdata[i];
        if (statement->kind == XPP_INIT || statement->kind == XPP_START)
            return statement;
        if (statement->kind == XPP_EQUATION)
            place = statement;
    }
    return place;
}

/* The span and the view follow the last statement that is not a comment. */
static XppStatement *place_settings(const XppConverter *converter)
{
    XppStatement *const *statement =
        (XppStatement *const *)converter->statements->pdata + converter->statements->len - 1;
    while ((*statement)->kind == XPP_COMMENT)
        statement--;
    return *statement;
}

/* A comment stays at the end of its statement's last line. */
static void add_trailing_comments(XppConverter *converter)
{
    for (size_t i = 0; i < converter->statements->len && converter->failure == NULL; i++) {
        XppStatement *statement = converter->current = converter->statements->pdata[i];
        GString *out = statement->out;
        if (xpp_length(statement->comment) == 0)
            continue;
        if (out->len > 0)
            g_string_append(g_string_truncate(out, out->len - 1), "  ");
        xpp_emit_comment(converter, statement->comment);
    }
}

void xpp_write_statements(XppConverter *converter)
{
    if (converter->variables->len == 0)
        xpp_fail(converter, (XppText){0}, _("the file has no differential equation"));
    for (size_t i = 0; i < converter->statements->len && converter->failure == NULL; i++) {
        XppStatement *statement = converter->statements->pdata[i];
        if (statement->kind == XPP_INIT || statement->kind == XPP_START)
            read_starts(converter, statement);
        else if (statement->kind == XPP_GLOBAL)
            xpp_mark_assigned(converter, statement);
    }
    if (converter->failure != NULL)
        return;
    xpp_choose_names(converter);
    xpp_choose_ranges(converter);

    /* Formulas go first: they decide which variables are delayed, and which parameters frozen. */
    write_each(converter, XPP_DEFINITION, write_definition);
    write_each(converter, XPP_DEFINITION, check_derived);
    write_each(converter, XPP_EQUATION, write_equation);
    write_each(converter, XPP_AUX, write_aux);
    write_each(converter, XPP_GLOBAL, xpp_read_guard);
    write_each(converter, XPP_GLOBAL, xpp_write_event);
    write_each(converter, XPP_START, write_start);
    write_each(converter, XPP_PARAMETERS, write_parameters);
    write_each(converter, XPP_SET, xpp_write_set);
    write_each(converter, XPP_BOUNDARY, write_boundary);
    write_each(converter, XPP_OPTIONS, write_options);
    write_each(converter, XPP_COMMENT, write_comment);
    converter->current = place_variables(converter);
    write_variables(converter);
    add_trailing_comments(converter);
    converter->current = place_settings(converter);
    xpp_write_helpers(converter);
    xpp_write_settings(converter);
}
