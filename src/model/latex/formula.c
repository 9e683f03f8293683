/* Formulas as they are printed. Neighbours multiply. Where readers differ, as over a/bc and
 * sin ωt, the formula is refused with both readings. */
#include <glib/gi18n.h>

#include "model/decimal.h"
#include "model/latex/converter.h"

static const char *const FUNCTIONS[][2] = {
    {"\\sin", "sin"},     {"\\cos", "cos"},     {"\\tan", "tan"},   {"\\arcsin", "asin"},
    {"\\arccos", "acos"}, {"\\arctan", "atan"}, {"\\sinh", "sinh"}, {"\\cosh", "cosh"},
    {"\\tanh", "tanh"},   {"\\exp", "exp"},     {"\\ln", "ln"},     {"\\log", "ln"},
    {"\\lg", "log10"},    {"\\min", "min"},     {"\\max", "max"},   {"\\sign", "sign"},
    {"\\sgn", "sign"},    {"\\erf", "erf"},     {"\\heav", "heav"}, {"\\mod", "mod"},
    {"\\atan2", "atan2"},
};

static const struct {
    const char *open, *close, *function;
} BRACKETS[] = {
    {"(", ")"},
    {"[", "]"},
    {"\\{", "\\}"},
    {"|", "|", "abs"},
    {"\\lvert", "\\rvert", "abs"},
    {"\\lfloor", "\\rfloor", "floor"},
    {"\\lceil", "\\rceil", "ceil"},
};

static const struct {
    const char *sign;
    SalSyntaxKind kind;
    SalOp op;
} OPERATORS[] = {
    {"or", SAL_SYNTAX_OR, SAL_OP_OR},        {"and ,", SAL_SYNTAX_AND, SAL_OP_AND},
    {"<", SAL_SYNTAX_COMPARE, SAL_OP_LT},    {">", SAL_SYNTAX_COMPARE, SAL_OP_GT},
    {"\\le", SAL_SYNTAX_COMPARE, SAL_OP_LE}, {"\\ge", SAL_SYNTAX_COMPARE, SAL_OP_GE},
    {"=", SAL_SYNTAX_COMPARE, SAL_OP_EQ},    {"\\ne", SAL_SYNTAX_COMPARE, SAL_OP_NE},
    {"+", SAL_SYNTAX_SUM, SAL_OP_ADD},       {"-", SAL_SYNTAX_SUM, SAL_OP_SUB},
};

static SalSyntax *take_factor(TexConverter *converter, TexSpan *span, const TexScope *scope);

static SalSyntax *refuse(TexConverter *converter, TexSpan span)
{
    if (span.at == span.end)
        tex_fail(converter, span.at, _("a number, a name or a bracket is expected here"));
    else if (span.at->text[0] == '\\' && g_ascii_isalpha(span.at->text[1]))
        tex_fail(converter, span.at,
                 _("“%s” is not supported here; if it is a macro, write out what it stands for"),
                 span.at->text);
    else
        tex_fail(converter, span.at, _("“%s” cannot be read here"), span.at->text);
    return tex_number(converter, 0);
}

/* A product among the factors of another needs no brackets, unless it divides. */
static void add_factor(TexConverter *converter, GPtrArray *parts, SalOp op, const SalSyntax *factor)
{
    if (op == SAL_OP_DIV || factor->kind != SAL_SYNTAX_PRODUCT) {
        tex_add_part(converter, parts, op, factor);
        return;
    }
    for (size_t i = 0; i < factor->n_args; i++)
        tex_add_part(converter, parts, i > 0 ? factor->args[i]->join : op, factor->args[i]);
}

static SalSyntax *join_two(TexConverter *converter, SalSyntax *a, SalOp op, SalSyntax *b)
{
    g_autoptr(GPtrArray) parts = g_ptr_array_new();
    add_factor(converter, parts, SAL_OP_MUL, a);
    tex_add_part(converter, parts, op, b);
    return tex_join(converter, SAL_SYNTAX_PRODUCT, parts);
}

/* What stands before `close`; `span` is after the bracket that opens it. */
static TexSpan take_inside(TexConverter *converter, TexSpan *span, const char *close)
{
    const TexSpan inside = tex_take_until(span, close);
    if (inside.end == span->end)
        tex_fail(converter, inside.at - 1, _("“%s” is expected here"), close);
    return inside;
}

/* A group in braces, or one token. */
static TexSpan take_argument(TexConverter *converter, TexSpan *span)
{
    if (tex_accept(span, "{"))
        return take_inside(converter, span, "}");
    const TexSpan token = {span->at, span->at + (span->at < span->end)};
    span->at = token.end;
    return token;
}

SalSyntax *tex_take_power(TexConverter *converter, TexSpan *span, const TexScope *scope,
                          SalSyntax *base)
{
    if (!tex_accept(span, "^"))
        return base;
    SalSyntax *parts[] = {base, tex_read_formula(converter, take_argument(converter, span), scope)};
    return tex_node(converter, SAL_SYNTAX_POWER, NULL, parts, 2);
}

SalSyntax *tex_read_call(TexConverter *converter, const char *name, TexSpan inside,
                         const TexScope *scope)
{
    g_autoptr(GPtrArray) arguments = g_ptr_array_new();
    do
        g_ptr_array_add(arguments,
                        tex_read_formula(converter, tex_take_until(&inside, ","), scope));
    while (inside.at < inside.end && converter->failure == NULL);
    return tex_node(converter, SAL_SYNTAX_CALL, name, (SalSyntax *const *)arguments->pdata,
                    arguments->len);
}

static const char *find_function(const TexToken *token)
{
    for (size_t i = 0; i < G_N_ELEMENTS(FUNCTIONS); i++) {
        if (tex_is(token, FUNCTIONS[i][0]))
            return FUNCTIONS[i][1];
    }
    return NULL;
}

static bool begins_factor(TexSpan span)
{
    return span.at < span.end &&
           (span.at->kind == TEX_NAME || span.at->kind == TEX_NUMBER || tex_nesting(span.at) > 0 ||
            tex_is(span.at, "\\frac \\sqrt |") || find_function(span.at) != NULL);
}

static SalSyntax *take_function(TexConverter *converter, TexSpan *span, const TexScope *scope)
{
    const TexToken *command = span->at++;
    const char *name = find_function(command);
    SalSyntax *base = NULL, *call = NULL;
    if (tex_is(command, "\\log") && tex_accept(span, "_"))
        base = tex_read_formula(converter, take_argument(converter, span), scope);
    const TexSpan exponent = tex_accept(span, "^") ? take_argument(converter, span) : (TexSpan){0};
    if (tex_length(exponent) > 0 && tex_is(exponent.at, "-"))
        tex_fail(
            converter, command,
            _("this could mean two things: write the inverse function by its name, or a fraction"));

    for (size_t i = 0; call == NULL && BRACKETS[i].function == NULL; i++) {
        if (tex_accept(span, BRACKETS[i].open))
            call = tex_read_call(converter, name, take_inside(converter, span, BRACKETS[i].close),
                                 scope);
    }
    if (call == NULL) {
        SalSyntax *argument = take_factor(converter, span, scope);
        call = tex_node(converter, SAL_SYNTAX_CALL, name, &argument, 1);
        if ((begins_factor(*span) && find_function(span->at) == NULL) ||
            (span->at < span->end && tex_is(span->at, "/")))
            tex_fail(converter, command,
                     _("this could mean two things: write %s(%s …) or %s(%s) …"), command->text,
                     tex_print(converter, argument), command->text, tex_print(converter, argument));
    }
    if (base != NULL && base->kind == SAL_SYNTAX_NUMBER && base->number == 10)
        call->name = "log10";
    else if (base != NULL)
        call = join_two(converter, call, SAL_OP_DIV,
                        tex_node(converter, SAL_SYNTAX_CALL, "ln", &base, 1));
    if (exponent.at == NULL)
        return call;
    SalSyntax *parts[] = {call, tex_read_formula(converter, exponent, scope)};
    return tex_node(converter, SAL_SYNTAX_POWER, NULL, parts, 2);
}

static SalSyntax *take_fraction(TexConverter *converter, TexSpan *span, const TexScope *scope)
{
    const TexToken *command = span->at - 1;
    const TexSpan above = take_argument(converter, span), below = take_argument(converter, span);
    if (tex_length(above) > 0 && tex_length(below) > 1 && tex_is(above.at, "d") &&
        tex_is(below.at, "d") && tex_is(below.at + 1, "t"))
        tex_fail(
            converter, command,
            _("a derivative must be of the first order, and alone on the left of its equation"));
    SalSyntax *numerator = tex_read_formula(converter, above, scope);
    return join_two(converter, numerator, SAL_OP_DIV, tex_read_formula(converter, below, scope));
}

static SalSyntax *take_root(TexConverter *converter, TexSpan *span, const TexScope *scope)
{
    SalSyntax *degree = tex_accept(span, "[")
                            ? tex_read_formula(converter, take_inside(converter, span, "]"), scope)
                            : NULL;
    SalSyntax *radicand = tex_read_formula(converter, take_argument(converter, span), scope);
    if (degree == NULL)
        return tex_node(converter, SAL_SYNTAX_CALL, "sqrt", &radicand, 1);
    SalSyntax *parts[] = {radicand,
                          join_two(converter, tex_number(converter, 1), SAL_OP_DIV, degree)};
    return tex_node(converter, SAL_SYNTAX_POWER, NULL, parts, 2);
}

static TexSpan trim(TexSpan span)
{
    while (tex_accept(&span, "& , if for when"))
        continue;
    while (span.end > span.at && tex_is(span.end - 1, "& , . ;"))
        span.end--;
    return span;
}

/* Rows of a value and its condition. The last row holds wherever the others do not. */
static SalSyntax *read_cases(TexConverter *converter, TexSpan rows, const TexScope *scope,
                             unsigned n_rows)
{
    TexSpan row = trim(tex_take_until(&rows, "\\\\"));
    SalSyntax *value = tex_read_formula(converter, trim(tex_take_until(&row, "& , if")), scope);
    row = trim(row);
    const bool is_last = tex_length(trim(rows)) == 0;
    if (is_last && n_rows == 0)
        tex_fail(converter, row.at, _("a value with cases needs at least two of them"));
    if (is_last && tex_length(row) > 0 && !tex_is(row.at, "otherwise else"))
        tex_emit_note(converter,
                      _("The case “%s” is taken to hold wherever those before it do not."),
                      tex_quote(converter, row));
    if (n_rows == TEX_MAX_DEPTH)
        tex_fail(converter, row.at, _("this formula is nested too deeply"));
    if (is_last || converter->failure != NULL)
        return value;
    SalSyntax *condition = tex_read_formula(converter, row, scope);
    SalSyntax *parts[] = {condition, value, read_cases(converter, rows, scope, n_rows + 1)};
    return tex_node(converter, SAL_SYNTAX_CALL, "if", parts, 3);
}

static bool is_integer(const TexToken *token)
{
    return token->kind == TEX_NUMBER && strchr(token->text, '.') == NULL;
}

/* `rest` follows the number. */
static void refuse_unclear_number(TexConverter *converter, const TexToken *number, TexSpan rest)
{
    const TexToken *next = rest.at;
    const size_t n = tex_length(rest);
    const char *text = number->text;
    const bool is_pasted = n >= 2 && converter->file[next->offset] != '\\' && !tex_is(next, "*");
    if (n >= 1 && next->kind == TEX_NUMBER)
        tex_fail(converter, number, _("this could mean two things: write %s%s or %s\\cdot %s"),
                 text, next->text, text, next->text);
    else if (n >= 2 && tex_is(next, "-") && rest.end[-1].kind == TEX_NUMBER &&
             (n == 2 ? g_utf8_get_char(converter->file + next->offset) == U'–'
                     : n == 3 && tex_is(next + 1, "-")))
        tex_fail(converter, number,
                 _("this could be a range or a difference: write one value, or %s - %s"), text,
                 rest.end[-1].text);
    else if (n >= 2 && tex_is(next, "\\cdot") && is_integer(number) && is_integer(next + 1) &&
             !tex_is(next + 2, "^") && (is_pasted || tex_is(number, "0")))
        tex_fail(converter, number, _("this could mean two things: write %s.%s or %s*%s"), text,
                 next[1].text, text, next[1].text);
    else if (n >= 4 && tex_is(next, "\\times \\cdot") && tex_is(next + 1, "10") &&
             tex_is(next + 2, "-") && is_integer(next + 3))
        tex_fail(converter, number,
                 _("this could mean two things: write %s\\times 10^{-%s} or (%s\\times 10) - %s"),
                 text, next[3].text, text, next[3].text);
    else if (is_pasted && tex_is(next, "\\times") && is_integer(next + 1) &&
             strlen(next[1].text) == 3 && g_str_has_prefix(next[1].text, "10") &&
             next[1].text[2] != '0')
        tex_fail(converter, number,
                 _("this could mean two things: write %s\\times 10^{%s} or %s*%s"), text,
                 next[1].text + 2, text, next[1].text);
    else if (n >= 2 && tex_is(next, "e E") && next->offset == number->offset + strlen(text) &&
             (is_integer(next + 1) || (n >= 3 && tex_is(next + 1, "- +") && is_integer(next + 2) &&
                                       next[2].offset == next->offset + 2)))
        tex_fail(converter, number,
                 _("this could mean two things: write %s\\times 10^{…} or %s\\cdot %s"), text, text,
                 next->text);
}

/* 1.5\times 10^{-3} is one number, so that it is rounded once and prints as one. */
static SalSyntax *take_number(TexConverter *converter, TexSpan *span, bool is_divisor)
{
    const TexToken *number = span->at++;
    refuse_unclear_number(converter, number, *span);
    g_autoptr(GString) text = g_string_new(number->text);
    TexSpan rest = *span;
    if (!is_divisor && tex_accept(&rest, "\\times \\cdot") && tex_accept(&rest, "10") &&
        tex_accept(&rest, "^")) {
        TexSpan exponent = take_argument(converter, &rest);
        const bool is_negative = tex_accept(&exponent, "-");
        if (tex_length(exponent) == 1 && is_integer(exponent.at)) {
            g_string_append_printf(text, "e%s%s", is_negative ? "-" : "", exponent.at->text);
            *span = rest;
        }
    }
    double value = 0;
    if (!sal_decimal_parse(text->str, &value))
        tex_fail(converter, number, _("this number is too large"));
    return tex_number(converter, value);
}

static SalSyntax *take_base(TexConverter *converter, TexSpan *span, const TexScope *scope)
{
    if (span->at == span->end)
        return refuse(converter, *span);
    if (span->at->kind == TEX_NUMBER)
        return take_number(converter, span, tex_is(span->at - 1, "/"));
    if (span->at->kind == TEX_NAME)
        return tex_take_named(converter, span, scope);
    if (find_function(span->at) != NULL)
        return take_function(converter, span, scope);
    if (tex_accept(span, "\\frac"))
        return take_fraction(converter, span, scope);
    if (tex_accept(span, "\\sqrt"))
        return take_root(converter, span, scope);
    if (tex_accept(span, "\\begin"))
        return read_cases(converter, take_inside(converter, span, "\\end"), scope, 0);
    for (size_t i = 0; i < G_N_ELEMENTS(BRACKETS); i++) {
        if (!tex_accept(span, BRACKETS[i].open))
            continue;
        const TexSpan inside = take_inside(converter, span, BRACKETS[i].close);
        if (tex_find(inside, ",") < inside.end)
            return refuse(converter, (TexSpan){tex_find(inside, ","), inside.end});
        SalSyntax *term = tex_read_formula(converter, inside, scope);
        return BRACKETS[i].function == NULL
                   ? term
                   : tex_node(converter, SAL_SYNTAX_CALL, BRACKETS[i].function, &term, 1);
    }
    return refuse(converter, *span);
}

static SalSyntax *take_factor(TexConverter *converter, TexSpan *span, const TexScope *scope)
{
    if (converter->depth == TEX_MAX_DEPTH)
        tex_fail(converter, span->at, _("this formula is nested too deeply"));
    if (!tex_spend(converter, span->at, 1))
        return tex_number(converter, 0);
    converter->depth++;
    SalSyntax *factor;
    if (tex_accept(span, "-")) {
        factor = take_factor(converter, span, scope);
        factor = tex_node(converter, SAL_SYNTAX_NEGATE, NULL, &factor, 1);
    } else {
        factor = tex_take_power(converter, span, scope, take_base(converter, span, scope));
    }
    converter->depth--;
    return factor;
}

static SalSyntax *take_product(TexConverter *converter, TexSpan *span, const TexScope *scope)
{
    g_autoptr(GPtrArray) parts = g_ptr_array_new();
    tex_accept(span, "+");
    for (SalOp op = SAL_OP_MUL; converter->failure == NULL || parts->len == 0;) {
        const TexToken *start = span->at;
        const SalSyntax *factor = take_factor(converter, span, scope);
        add_factor(converter, parts, op, factor);
        if (op == SAL_OP_DIV && begins_factor(*span))
            tex_fail(converter, start - 1,
                     _("this could mean two things: write /(%s …) or /%s \\cdot …"),
                     tex_print(converter, factor), tex_print(converter, factor));
        op = tex_accept(span, "/") ? SAL_OP_DIV : SAL_OP_MUL;
        if (op == SAL_OP_MUL && !tex_accept(span, "* \\cdot \\times") && !begins_factor(*span))
            break;
    }
    return tex_join(converter, SAL_SYNTAX_PRODUCT, parts);
}

static SalSyntax *take_level(TexConverter *converter, TexSpan *span, const TexScope *scope,
                             SalSyntaxKind kind)
{
    if (kind == SAL_SYNTAX_PRODUCT)
        return take_product(converter, span, scope);
    if (kind == SAL_SYNTAX_NOT) {
        const bool denies = tex_accept(span, "not");
        SalSyntax *term = take_level(converter, span, scope, kind + 1);
        return denies ? tex_node(converter, kind, NULL, &term, 1) : term;
    }
    g_autoptr(GPtrArray) parts = g_ptr_array_new();
    tex_add_part(converter, parts, SAL_OP_ADD, take_level(converter, span, scope, kind + 1));
    for (size_t i = 0; i < G_N_ELEMENTS(OPERATORS) && converter->failure == NULL;) {
        if (OPERATORS[i].kind != kind || !tex_accept(span, OPERATORS[i].sign)) {
            i++;
            continue;
        }
        tex_add_part(converter, parts, OPERATORS[i].op,
                     take_level(converter, span, scope, kind + 1));
        i = 0;
    }
    return tex_join(converter, kind, parts);
}

SalSyntax *tex_read_formula(TexConverter *converter, TexSpan span, const TexScope *scope)
{
    tex_spend(converter, span.at, 4 * tex_length(span));
    SalSyntax *term = take_level(converter, &span, scope, SAL_SYNTAX_OR);

    /* The clause was cut at this comma, but the digits may go on after it. */
    const TexToken *last = span.end - 1;
    const char *after = converter->file + span.end->offset;
    if (span.at == span.end && span.end->kind == TEX_STOP && converter->failure == NULL &&
        is_integer(last) && scope->counter == NULL && *after == ',') {
        after += 1 + (after[1] == '}');
        const int n = (int)strspn(after, "0123456789");
        if (n > 0)
            tex_fail(converter, last, _("this could mean two things: write %s%s or %s.%s"),
                     last->text, (char *)tex_keep(converter, g_strndup(after, n)), last->text,
                     (char *)tex_keep(converter, g_strndup(after, n)));
    }
    return span.at < span.end ? refuse(converter, span) : term;
}
