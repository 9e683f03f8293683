/* Terms: syntax trees of the model language, which its own printer turns into text. */
#include <glib/gi18n.h>

#include "model/xpp/converter.h"

/* A term longer than this reads better under a name, where it would be repeated. */
#define LONG_TERM 40

static XppTerm *term_new(XppConverter *converter, SalSyntaxKind kind, const char *name,
                         const XppTerm *const *parts, size_t n)
{
    XppTerm *term = xpp_allocate(converter, sizeof *term);
    *term = (XppTerm){{.kind = kind, .name = name}, .size = name != NULL ? strlen(name) : 1};
    if (n == 0)
        return term;

    /* A part holds the operator before it, so each is copied. Its own parts are shared. */
    SalSyntax *copies = xpp_allocate(converter, n * sizeof *copies);
    term->syntax.args = xpp_allocate(converter, n * sizeof(SalSyntax *));
    term->syntax.n_args = n;
    for (size_t i = 0; i < n; i++) {
        copies[i] = parts[i]->syntax;
        term->syntax.args[i] = &copies[i];
        term->size = MIN(term->size + parts[i]->size + 1, XPP_MAX_WORK);
        term->depth = MAX(term->depth, parts[i]->depth + 1);
        term->uses |= parts[i]->uses;
    }
    return term;
}

const XppTerm *xpp_number(XppConverter *converter, double value)
{
    XppTerm *term = term_new(converter, SAL_SYNTAX_NUMBER, NULL, NULL, 0);
    term->syntax.number = term->value = fabs(value);
    const XppTerm *magnitude = term;
    if (value < 0) {
        term = term_new(converter, SAL_SYNTAX_NEGATE, NULL, &magnitude, 1);
        term->value = value;
    }
    return term;
}

const XppTerm *xpp_name(XppConverter *converter, const char *name, unsigned uses, double value)
{
    XppTerm *term = term_new(converter, SAL_SYNTAX_NAME, name, NULL, 0);
    term->uses = uses;
    term->value = value;
    return term;
}

/* A comparison with what is not known is not known either. */
static double value_of(SalOp op, double a, double b, double c)
{
    return isnan(a) || isnan(b) || isnan(c) ? NAN : sal_op_apply(op, a, b, c);
}

const XppTerm *xpp_unary(XppConverter *converter, SalOp op, const XppTerm *a)
{
    const SalSyntaxKind kind = op == SAL_OP_NEG ? SAL_SYNTAX_NEGATE : SAL_SYNTAX_NOT;
    XppTerm *term = term_new(converter, kind, NULL, &a, 1);
    term->value = value_of(op, a->value, 0, 0);
    return term;
}

const XppTerm *xpp_apply(XppConverter *converter, SalOp op, const XppTerm *const *arguments)
{
    const size_t n = sal_op_arity(op);
    XppTerm *term = term_new(converter, SAL_SYNTAX_CALL, sal_op_name(op), arguments, n);
    term->value = value_of(op, arguments[0]->value, n > 1 ? arguments[1]->value : 0,
                           n > 2 ? arguments[2]->value : 0);
    return term;
}

const XppTerm *xpp_call(XppConverter *converter, const char *name, unsigned uses,
                        const XppTerm *const *arguments, size_t n)
{
    XppTerm *term = term_new(converter, SAL_SYNTAX_CALL, name, arguments, n);
    term->uses |= uses;
    term->value = NAN;
    return term;
}

const XppTerm *xpp_with_uses(XppConverter *converter, const XppTerm *term, unsigned uses)
{
    XppTerm *copy = xpp_allocate(converter, sizeof *copy);
    *copy = *term;
    copy->uses = uses;
    return copy;
}

static SalSyntaxKind kind_of(SalOp join)
{
    switch (join) {
    case SAL_OP_ADD:
    case SAL_OP_SUB:
        return SAL_SYNTAX_SUM;
    case SAL_OP_MUL:
    case SAL_OP_DIV:
        return SAL_SYNTAX_PRODUCT;
    case SAL_OP_AND:
        return SAL_SYNTAX_AND;
    case SAL_OP_OR:
        return SAL_SYNTAX_OR;
    case SAL_OP_POW:
        return SAL_SYNTAX_POWER;
    default:
        return SAL_SYNTAX_COMPARE;
    }
}

static const XppTerm *join_all(XppConverter *converter, const XppTerm *const *parts,
                               const SalOp *joins, size_t n)
{
    if (n == 1)
        return parts[0];
    XppTerm *term = term_new(converter, kind_of(joins[1]), NULL, parts, n);
    term->value = parts[0]->value;
    for (size_t i = 1; i < n; i++) {
        term->syntax.args[i]->join = joins[i];
        term->value = value_of(joins[i], term->value, parts[i]->value, 0);
    }
    return term;
}

const XppTerm *xpp_binary(XppConverter *converter, SalOp op, const XppTerm *a, const XppTerm *b)
{
    return join_all(converter, (const XppTerm *[]){a, b}, (SalOp[]){op, op}, 2);
}

const XppTerm *xpp_chain_finish(XppConverter *converter, XppChain *chain)
{
    if (chain->terms == NULL)
        return xpp_number(converter, 0);
    g_autoptr(GPtrArray) terms = g_steal_pointer(&chain->terms);
    g_autoptr(GArray) joins = g_steal_pointer(&chain->joins);
    return join_all(converter, (const XppTerm *const *)terms->pdata,
                    (const SalOp *)(void *)joins->data, terms->len);
}

void xpp_chain_add(XppConverter *converter, XppChain *chain, SalOp join, const XppTerm *term)
{
    /* In the model language a^b^c and a < b < c would mean something else than left to right. */
    const SalSyntaxKind kind = kind_of(join);
    if (chain->terms != NULL && chain->terms->len > 1 &&
        (kind == SAL_SYNTAX_POWER || kind == SAL_SYNTAX_COMPARE ||
         kind != kind_of(g_array_index(chain->joins, SalOp, 1))))
        xpp_chain_add(converter, chain, join, xpp_chain_finish(converter, chain));
    if (chain->terms == NULL)
        *chain = (XppChain){g_ptr_array_new(), g_array_new(false, false, sizeof(SalOp))};
    g_ptr_array_add(chain->terms, (void *)term);
    g_array_append_val(chain->joins, join);
    converter->work += sizeof(SalSyntax);
}

const char *xpp_print(XppConverter *converter, const XppTerm *term)
{
    const XppText at = converter->current->line;
    if (term->depth > XPP_MAX_DEPTH)
        xpp_fail(converter, at, _("this formula is nested too deeply"));
    if (!xpp_spend(converter, at, term->size > SAL_MAX_TEXT_SIZE ? XPP_MAX_WORK : term->size))
        return "";
    GString *text = g_string_new(NULL);
    sal_syntax_print(text, &term->syntax);
    converter->work += text->allocated_len;
    char *printed = g_string_free(text, false);
    g_ptr_array_add(converter->memory, printed);
    return printed;
}

const XppTerm *xpp_abbreviate(XppConverter *converter, const XppTerm *term, const char *wish)
{
    if (term->size <= LONG_TERM || term->syntax.n_args == 0 || converter->failure != NULL)
        return term;
    const char *name = xpp_fresh_name(converter, wish);
    xpp_emit(converter, "let %s = %s", name, xpp_print(converter, term));
    return xpp_name(converter, name, term->uses, term->value);
}
