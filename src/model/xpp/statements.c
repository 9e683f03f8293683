/* What each line of an .ode file is. XPPAUT tells by what follows the first word, and knows a
 * command by its first letter or two. */
#include <glib/gi18n.h>

#include "model/xpp/converter.h"

static const struct {
    const char *prefix, *message;
} refusals[] = {
    {"w", N_("“wiener” (noise) is not supported")},
    {"ma", N_("“markov” (random jumps, a kind of noise) is not supported")},
    {"v", N_("“volterra” (a Volterra integral equation) is not supported")},
    {"ta", N_("“table” (a lookup table) is not supported")},
    {"sp", N_("“special” (a sum over a table or network) is not supported")},
    {"so", N_("“solve” (an algebraic equation) is not supported")},
    {"ex", N_("“export” (a call of a compiled library) is not supported")},
    {"op", N_("“options” (a file of options) is not supported; write them after @ instead")},
    {"gr", N_("“group” is not supported")},
};

static XppStatement *add(XppConverter *converter, XppText line)
{
    XppStatement *statement = xpp_allocate(converter, sizeof *statement);
    statement->line = line;
    statement->out = g_string_new(NULL);
    converter->work += 160;
    g_ptr_array_add(converter->statements, statement);
    return statement;
}

void xpp_add_comment(XppConverter *converter, XppText text)
{
    add(converter, text)->formula = text;
}

void xpp_begin_note(XppConverter *converter, XppText line)
{
    converter->current = add(converter, line);
}

/* XPPAUT passes over a line whose first word is no command, and files use that for headings. */
static void skip(XppConverter *converter, XppStatement *statement)
{
    converter->current = statement;
    xpp_emit_note(converter, _("The line “%s” is no command, and is skipped as in XPPAUT."),
                  xpp_string(converter, statement->line));
}

static XppSymbol *declare(XppConverter *converter, XppStatement *statement, XppSymbolKind kind,
                          XppText name)
{
    XppSymbol *symbol = xpp_declare(converter, kind, name);
    if (statement->symbols == NULL)
        statement->symbols = g_ptr_array_new();
    g_ptr_array_add(statement->symbols, symbol);
    return symbol;
}

static XppSymbol *define(XppConverter *converter, XppStatement *statement, XppSymbolKind kind,
                         XppText name, XppText rest)
{
    XppSymbol *symbol = declare(converter, statement, kind, name);
    xpp_expect(converter, &rest, "=");
    statement->kind = kind == XPP_VARIABLE ? XPP_EQUATION : XPP_DEFINITION;
    statement->formula = symbol->formula = rest;
    return symbol;
}

static double read_value(XppConverter *converter, XppText text)
{
    XppText magnitude = text;
    const double sign = xpp_accept(&magnitude, "-") ? -1 : 1;
    return xpp_is(magnitude, "inf") || xpp_is(magnitude, "infinity")
               ? sign * XPP_INFINITY
               : xpp_read_number(converter, text);
}

static void read_parameters(XppConverter *converter, XppStatement *statement, XppSymbolKind kind,
                            XppText list)
{
    XppText name, value;
    while (xpp_take_pair(converter, &list, &name, &value) && xpp_spend(converter, name, 0)) {
        statement->kind = XPP_PARAMETERS;
        declare(converter, statement, kind, name)->value = read_value(converter, value);
    }
}

static XppText take_braces(XppConverter *converter, XppText *rest)
{
    xpp_expect(converter, rest, "{");
    const XppText inside = xpp_take_until(rest, "}");
    xpp_expect(converter, rest, "}");
    return inside;
}

static void read_last_braces(XppConverter *converter, XppStatement *statement, XppText rest)
{
    statement->actions = take_braces(converter, &rest);
    if (xpp_length(xpp_trim(rest)) > 0)
        xpp_fail(converter, rest, _("nothing can follow the closing brace"));
}

static void read_global(XppConverter *converter, XppStatement *statement, XppText rest)
{
    const XppText word = xpp_take_until(&rest, " {");
    const double sign = xpp_read_number(converter, word);
    if (xpp_length(word) == 0 || (sign != 0 && fabs(sign) != 1))
        xpp_fail(converter, word, _("the sign of “global” must be 1, -1 or 0"));
    if (converter->events->len == SAL_MAX_RULES)
        xpp_fail(converter, word, _("a model can have at most %d rules"), SAL_MAX_RULES);
    statement->kind = XPP_GLOBAL;
    statement->sign = (sign > 0) - (sign < 0);
    statement->formula = xpp_starts_with(xpp_trim(rest), "{") ? take_braces(converter, &rest)
                                                              : xpp_take_until(&rest, "{");
    read_last_braces(converter, statement, rest);
    g_ptr_array_add(converter->events, statement);
}

static void refuse_command(XppConverter *converter, XppText word, XppText rest)
{
    if (xpp_starts_with(word, "va"))
        xpp_fail(converter, word,
                 _("XPPAUT would take “%s” for “volterra”; a start is given with “init”"),
                 xpp_string(converter, word));
    for (size_t i = 0; i < G_N_ELEMENTS(refusals); i++) {
        if (xpp_starts_with(word, refusals[i].prefix))
            xpp_fail(converter, word, "%s", _(refusals[i].message));
    }
    if (xpp_accept(&rest, "(") && memchr(rest.at, '=', xpp_length(rest)) != NULL)
        xpp_fail(converter, word, _("XPPAUT would skip this line; remove the space after “%s”"),
                 xpp_string(converter, word));
}

static void read_command(XppConverter *converter, XppStatement *statement, XppText word,
                         XppText rest)
{
    if (xpp_starts_with(word, "p") || xpp_starts_with(word, "n")) {
        read_parameters(converter, statement,
                        xpp_starts_with(word, "p") ? XPP_PARAMETER : XPP_NUMBER, rest);
    } else if (xpp_starts_with(word, "i")) {
        statement->kind = XPP_INIT;
        statement->formula = rest;
    } else if (xpp_starts_with(word, "au")) {
        statement->kind = XPP_AUX;
        statement->name = xpp_take_until(&rest, "=");
        xpp_expect(converter, &rest, "=");
        statement->formula = rest;
    } else if (xpp_starts_with(word, "g") && !xpp_starts_with(word, "gr")) {
        read_global(converter, statement, rest);
    } else if (xpp_starts_with(word, "se")) {
        statement->kind = XPP_SET;
        statement->name = xpp_take_until(&rest, "{");
        read_last_braces(converter, statement, rest);
    } else if (xpp_starts_with(word, "b")) {
        statement->kind = XPP_BOUNDARY;
    } else if (xpp_starts_with(word, "on")) {
        statement->formula = statement->line; /* it only chooses the columns of a batch run */
    } else {
        refuse_command(converter, word, rest);
        skip(converter, statement);
    }
}

static void read_function(XppConverter *converter, XppStatement *statement, XppText name,
                          XppText rest)
{
    XppArgument *arguments = xpp_allocate(converter, XPP_MAX_ARGUMENTS * sizeof *arguments);
    size_t n = 0;
    do {
        arguments[n].spelling = xpp_take_name(&rest);
        if (xpp_length(arguments[n].spelling) == 0)
            xpp_fail(converter, rest, _("a name is missing"));
    } while (++n < XPP_MAX_ARGUMENTS && xpp_accept(&rest, ","));
    xpp_expect(converter, &rest, ")");
    XppSymbol *function = define(converter, statement, XPP_FUNCTION, name, rest);
    function->arguments = arguments;
    function->n_arguments = n;
}

/* After `name(`. */
static void read_bracketed(XppConverter *converter, XppStatement *statement, XppText name,
                           XppText rest)
{
    XppText map = rest;
    if (xpp_accept(&map, "t") && xpp_accept(&map, "+")) {
        xpp_fail(converter, name,
                 _("a map (a difference equation in discrete time) is not "
                   "supported"));
    } else if (xpp_accept(&rest, "0")) {
        xpp_expect(converter, &rest, ")");
        xpp_expect(converter, &rest, "=");
        statement->kind = XPP_START;
        statement->name = name;
        statement->formula = xpp_trim(rest);
    } else {
        read_function(converter, statement, name, rest);
    }
}

/* This comes before all else on a line, since a # within the integral has cut the line short. */
static void refuse_integrals(XppConverter *converter, XppText line)
{
    while (xpp_length(line) > 0) {
        const XppText name = xpp_take_name(&line);
        if (xpp_is(name, "int") && (xpp_starts_with(line, "{") || xpp_starts_with(line, "[")))
            xpp_fail(converter, name, _("“int” (a Volterra integral) is not supported"));
        if (xpp_length(name) == 0 && xpp_length(line) > 0)
            xpp_take(&line, (size_t)(g_utf8_next_char(line.at) - line.at));
    }
}

static void read_unnamed(XppConverter *converter, XppStatement *statement, XppText rest)
{
    if (xpp_accept(&rest, "@")) {
        statement->kind = XPP_OPTIONS;
        statement->actions = rest;
        xpp_read_options(converter, statement);
    } else if (xpp_accept(&rest, "!")) {
        const XppText name = xpp_take_word(&rest);
        define(converter, statement, XPP_DERIVED, name, rest);
    } else if (xpp_accept(&rest, "0") && xpp_accept(&rest, "=")) {
        xpp_fail(converter, statement->line, _("“0=” (an algebraic equation) is not supported"));
    } else if (g_ascii_isdigit(*statement->line.at)) {
        xpp_fail(converter, statement->line,
                 _("the old style of file, which begins with the number of equations, is not "
                   "supported; “xppaut -convert” rewrites it"));
    } else {
        xpp_fail(converter, statement->line, _("a line cannot begin like this"));
    }
}

/* Whether the line begins as "Hodgkin-Huxley model" and "-----" do: with a word that is no name,
 * and that no definition follows. A number alone begins a file in the old style. */
static bool is_prose(XppText line)
{
    XppText rest = line;
    const XppText head = xpp_take_until(&rest, " ='/(");
    XppText after_name = head;
    xpp_take_word(&after_name);
    rest = xpp_trim(rest);
    return xpp_length(after_name) > 0 && strchr("@!", *head.at) == NULL &&
           xpp_measure_number(line) < xpp_length(line) &&
           (xpp_length(rest) == 0 || strchr("='/(", *rest.at) == NULL);
}

/* Any word that begins with a d ends the file, which one who wrote a heading did not mean. */
static void note_early_end(XppConverter *converter, XppText line)
{
    if (xpp_is(line, "d") || xpp_starts_with(line, "done"))
        return;
    xpp_begin_note(converter, line);
    xpp_emit_note(converter, _("XPPAUT takes the line “%s” for “done”, and reads no further."),
                  xpp_string(converter, line));
}

bool xpp_add_statement(XppConverter *converter, XppText line, XppText comment, bool is_array)
{
    if (xpp_length(line) == 0) {
        if (xpp_starts_with(comment, "#include "))
            xpp_fail(converter, comment,
                     _("“#include” is not supported; put the other file's text in its place"));
        xpp_accept(&comment, "\"");
        xpp_add_comment(converter, comment);
        return true;
    }
    refuse_integrals(converter, line);
    XppText rest = line, word = xpp_take_word(&rest);
    const bool is_spaced = xpp_length(rest) == 0 || *rest.at == ' ';
    const bool is_command =
        is_spaced && (xpp_length(xpp_trim(rest)) == 0 || strchr("='/", *xpp_trim(rest).at) == NULL);
    if ((is_command || is_prose(line)) && xpp_starts_with(word, "d")) {
        note_early_end(converter, line);
        return false;
    }

    XppStatement *statement = add(converter, line);
    statement->comment = comment;
    statement->is_array = is_array;
    if (is_prose(line)) {
        skip(converter, statement);
    } else if (xpp_length(word) == 0) {
        read_unnamed(converter, statement, rest);
    } else if (is_command) {
        read_command(converter, statement, word, rest);
    } else if (xpp_starts_with(rest, "''") || xpp_starts_with(rest, "'(")) {
        xpp_fail(converter, word,
                 _("XPPAUT has only equations of the first order; give the derivative a variable "
                   "of its own"));
    } else if (xpp_accept(&rest, "'")) {
        define(converter, statement, XPP_VARIABLE, word, rest);
    } else if (xpp_starts_with(word, "d") && xpp_accept(&rest, "/")) {
        xpp_take(&word, 1);
        xpp_expect(converter, &rest, "d");
        xpp_take_name(&rest);
        define(converter, statement, XPP_VARIABLE, word, rest);
    } else if (xpp_accept(&rest, "(")) {
        read_bracketed(converter, statement, word, rest);
    } else {
        define(converter, statement, XPP_FIXED, word, rest);
    }
    return true;
}
