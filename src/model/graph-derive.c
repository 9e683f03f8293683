/* Symbolic differentiation in forward mode: one pass, and a few new nodes for each old one.
 *
 * Two rules depart from the textbook's, to give in floating point the limit that they have in
 * mathematics. Where a denominator or the argument of exp() is beyond SAL_CUTOFF, the term with its
 * derivative is dropped: it is below 1e-100 of the function's scale, but would be 0 times infinity.
 * And a root or power whose base does not change does not change, even where its slope is infinite.
 */
#include "model/graph-walk.h"

/* A denominator may be large by its units alone, so it is cut off only this far beyond SAL_CUTOFF.
 */
#define DENOMINATOR_ROOM 1e150

static SalExpr add(SalGraph *g, SalExpr a, SalExpr b)
{
    return sal_graph_binary(g, SAL_OP_ADD, a, b);
}

static SalExpr sub(SalGraph *g, SalExpr a, SalExpr b)
{
    return sal_graph_binary(g, SAL_OP_SUB, a, b);
}

static SalExpr mul(SalGraph *g, SalExpr a, SalExpr b)
{
    return sal_graph_binary(g, SAL_OP_MUL, a, b);
}

static SalExpr over(SalGraph *g, SalExpr a, SalExpr b)
{
    return sal_graph_binary(g, SAL_OP_DIV, a, b);
}

static SalExpr square(SalGraph *g, SalExpr a)
{
    return sal_graph_binary(g, SAL_OP_POW, a, sal_graph_constant(g, 2));
}

static SalExpr cut_off(SalGraph *g, SalExpr a, SalExpr b)
{
    return sal_graph_binary(g, SAL_OP_CUTOFF, a, b);
}

static SalExpr strong_mul(SalGraph *g, SalExpr slope, SalExpr change)
{
    return sal_graph_binary(g, SAL_OP_STRONG_MUL, slope, change);
}

/* The derivative of self = op(a), where a changes at `da`. */
static SalExpr derive_unary(SalGraph *g, SalOp op, SalExpr self, SalExpr a, SalExpr da)
{
    const SalExpr zero = sal_graph_constant(g, 0), one = sal_graph_constant(g, 1);
    switch (op) {
    case SAL_OP_NEG:
        return sub(g, zero, da);
    case SAL_OP_SIN:
        return mul(g, sal_graph_unary(g, SAL_OP_COS, a), da);
    case SAL_OP_COS:
        return sub(g, zero, mul(g, sal_graph_unary(g, SAL_OP_SIN, a), da));
    case SAL_OP_TAN:
        return mul(g, add(g, one, square(g, self)), da);
    case SAL_OP_ASIN:
    case SAL_OP_ACOS:
        return over(g, op == SAL_OP_ASIN ? da : sub(g, zero, da),
                    sal_graph_unary(g, SAL_OP_SQRT, sub(g, one, square(g, a))));
    case SAL_OP_ATAN:
        return over(g, da, add(g, one, square(g, a)));
    case SAL_OP_SINH:
        return mul(g, sal_graph_unary(g, SAL_OP_COSH, a), da);
    case SAL_OP_COSH:
        return mul(g, sal_graph_unary(g, SAL_OP_SINH, a), da);
    case SAL_OP_TANH:
        return mul(g, sub(g, one, square(g, self)), da);
    case SAL_OP_SOFTPLUS:
        return mul(g, sal_graph_binary(g, SAL_OP_SATURATE, sal_graph_unary(g, SAL_OP_EXP, a), one),
                   da);
    case SAL_OP_EXPM1:
        return mul(g, sal_graph_unary(g, SAL_OP_EXP, a), da);
    case SAL_OP_LOG1P:
        return over(g, da, sal_graph_binary(g, SAL_OP_ADD, one, a));
    case SAL_OP_LN:
        return over(g, da, a);
    case SAL_OP_LOG10:
        return over(g, da, mul(g, sal_graph_constant(g, G_LN10), a));
    case SAL_OP_ERF:
        return mul(g, mul(g, sal_graph_constant(g, M_2_SQRTPI), da),
                   sal_graph_unary(g, SAL_OP_EXP, sub(g, zero, square(g, a))));
    case SAL_OP_SQRT:
        return strong_mul(g, over(g, sal_graph_constant(g, 0.5), self), da);
    case SAL_OP_ABS:
        return mul(g, sal_graph_unary(g, SAL_OP_SIGN, a), da);
    default:
        return zero;
    }
}

static SalExpr derive_power(SalGraph *g, SalExpr self, const SalExpr *args, const SalExpr *d)
{
    const SalExpr zero = sal_graph_constant(g, 0);
    const SalExpr lower = sub(g, args[1], sal_graph_constant(g, 1));
    const SalExpr base_slope = mul(g, args[1], sal_graph_binary(g, SAL_OP_POW, args[0], lower));
    const SalNode exponent = sal_graph_node(g, args[1]);
    const bool is_bounded = exponent.op == SAL_OP_CONST && exponent.value >= 1;
    const SalExpr by_base = is_bounded ? mul(g, base_slope, d[0]) : strong_mul(g, base_slope, d[0]);
    if (d[1] == zero)
        return by_base;

    /* a^b ln a tends to 0 with a, which matters on a boundary where a population is 0. */
    const SalExpr slope = strong_mul(g, sal_graph_unary(g, SAL_OP_LN, args[0]), self);
    return add(g, by_base, mul(g, slope, d[1]));
}

static SalExpr derive_quotient(SalGraph *g, SalExpr self, const SalExpr *args, const SalExpr *d,
                               bool may_overflow)
{
    SalExpr by_denominator = mul(g, self, d[1]);
    if (may_overflow) {
        /* The quotient is negligible only if the numerator is not as large. */
        const SalExpr numerator =
            add(g, sal_graph_constant(g, DENOMINATOR_ROOM), square(g, args[0]));
        by_denominator = cut_off(g, by_denominator, over(g, args[1], numerator));
    }
    return over(g, sub(g, d[0], by_denominator), args[1]);
}

static SalExpr derive_saturation(SalGraph *g, SalExpr self, const SalExpr *args, const SalExpr *d)
{
    const SalExpr denominator = add(g, sal_graph_constant(g, 1), mul(g, args[0], args[1]));
    return sub(g, cut_off(g, over(g, d[0], square(g, denominator)), denominator),
               mul(g, square(g, self), d[1]));
}

/* `d` has the derivative of each argument, and `may_overflow` says whether that argument may. */
static SalExpr derive_node(SalGraph *g, const SalNode *node, SalExpr self, const SalExpr *d,
                           const bool *may_overflow)
{
    const SalExpr a = node->args[0], b = node->args[1];
    switch (node->op) {
    case SAL_OP_ADD:
        return add(g, d[0], d[1]);
    case SAL_OP_SUB:
        return sub(g, d[0], d[1]);
    case SAL_OP_MUL:
        return add(g, mul(g, d[0], b), mul(g, a, d[1]));
    case SAL_OP_DIV:
        return derive_quotient(g, self, node->args, d, may_overflow[1]);
    case SAL_OP_EXP:
        return may_overflow[0] ? cut_off(g, mul(g, self, d[0]), a) : mul(g, self, d[0]);
    case SAL_OP_SATURATE:
        return derive_saturation(g, self, node->args, d);
    case SAL_OP_CUTOFF:
        return cut_off(g, d[0], b);
    case SAL_OP_STRONG_MUL:
        return add(g, strong_mul(g, d[0], b), strong_mul(g, a, d[1]));
    case SAL_OP_POW:
        return derive_power(g, self, node->args, d);
    case SAL_OP_ATAN2:
        return over(g, sub(g, mul(g, b, d[0]), mul(g, a, d[1])),
                    add(g, square(g, a), square(g, b)));
    case SAL_OP_MIN:
        return sal_graph_if(g, sal_graph_binary(g, SAL_OP_LT, a, b), d[0], d[1]);
    case SAL_OP_MAX:
        return sal_graph_if(g, sal_graph_binary(g, SAL_OP_GT, a, b), d[0], d[1]);
    case SAL_OP_MOD:
        return sub(g, d[0], mul(g, d[1], sal_graph_unary(g, SAL_OP_FLOOR, over(g, a, b))));
    case SAL_OP_IF:
        return sal_graph_if(g, a, d[1], d[2]);
    case SAL_OP_ROOT: {
        /* The implicit function theorem, with the unknown set to the root itself. */
        const SalExpr unknown = sal_graph_bound(g, node->index);
        const SalExpr ratio = over(g, d[0], sal_graph_derive(g, a, unknown));
        return sal_graph_unary(g, SAL_OP_NEG, sal_graph_substitute(g, ratio, &unknown, &self, 1));
    }
    default:
        return derive_unary(g, node->op, self, a, d[0]);
    }
}

/* The derivative of a logarithm or a fixed power of K/x, where K is fixed, or SAL_NO_EXPR. It goes
 * through x'/x, since the slope of K/x overflows long before a population x underflows. */
static SalExpr derive_of_inverse(SalGraph *g, const SalNode *node, SalExpr self,
                                 const GArray *order, const SalExpr *slopes)
{
    if (node->op != SAL_OP_LN && node->op != SAL_OP_LOG10 && node->op != SAL_OP_POW)
        return SAL_NO_EXPR;
    const SalExpr zero = sal_graph_constant(g, 0);
    const SalNode quotient = sal_graph_node(g, node->args[0]);
    if (quotient.op != SAL_OP_DIV || slopes[sal_graph_position(order, quotient.args[0])] != zero ||
        (node->op == SAL_OP_POW && slopes[sal_graph_position(order, node->args[1])] != zero))
        return SAL_NO_EXPR;
    const SalExpr x = quotient.args[1];
    const SalExpr factor = node->op == SAL_OP_POW
                               ? mul(g, node->args[1], self)
                               : sal_graph_constant(g, node->op == SAL_OP_LN ? 1 : 1 / G_LN10);
    return sub(g, zero, mul(g, factor, over(g, slopes[sal_graph_position(order, x)], x)));
}

static bool grows_steeply(const SalGraph *graph, SalExpr expr)
{
    const SalOp op = sal_graph_node(graph, expr).op;
    return op == SAL_OP_EXP || op == SAL_OP_EXPM1 || op == SAL_OP_SINH || op == SAL_OP_COSH ||
           sal_graph_is_steep_power(graph, expr);
}

void sal_graph_derive_along(SalGraph *graph, const SalExpr *exprs, size_t n, const SalExpr *leaves,
                            const SalExpr *rates, size_t n_leaves, SalExpr *derivatives)
{
    const SalExpr zero = sal_graph_constant(graph, 0);
    g_autoptr(GArray) order = sal_graph_collect(graph, exprs, n);
    g_autofree SalExpr *slopes = g_new0(SalExpr, order->len);
    g_autofree bool *is_steep = g_new0(bool, order->len);
    for (size_t i = 0; i < order->len; i++)
        slopes[i] = zero;
    uint32_t moving = 0;
    for (size_t i = 0; i < n_leaves && order->len > 0; i++) {
        const size_t position = sal_graph_position(order, leaves[i]);
        if (g_array_index(order, SalExpr, position) == leaves[i]) {
            slopes[position] = rates[i];
            moving |= sal_graph_uses(graph, leaves[i]);
        }
    }

    for (size_t i = 0; i < order->len; i++) {
        const SalExpr expr = g_array_index(order, SalExpr, i);
        const SalNode node = sal_graph_node(graph, expr);
        if (node.op < SAL_OP_ROOT || (node.uses & moving) == 0)
            continue;
        SalExpr d[3] = {zero, zero, zero};
        bool may_overflow[3] = {false};
        is_steep[i] = grows_steeply(graph, expr);
        for (size_t k = 0; k < sal_op_arity(node.op); k++) {
            const size_t position = sal_graph_position(order, node.args[k]);
            d[k] = slopes[position];
            may_overflow[k] = is_steep[position];
            is_steep[i] |= is_steep[position];
        }
        if (d[0] == zero && d[1] == zero && d[2] == zero)
            continue;
        slopes[i] = derive_of_inverse(graph, &node, expr, order, slopes);
        if (slopes[i] == SAL_NO_EXPR)
            slopes[i] = derive_node(graph, &node, expr, d, may_overflow);
    }
    for (size_t i = 0; i < n; i++)
        derivatives[i] = slopes[sal_graph_position(order, exprs[i])];
}

SalExpr sal_graph_derive(SalGraph *graph, SalExpr expr, SalExpr by)
{
    const SalExpr one = sal_graph_constant(graph, 1);
    SalExpr derivative;
    sal_graph_derive_along(graph, &expr, 1, &by, &one, 1, &derivative);
    return derivative;
}
