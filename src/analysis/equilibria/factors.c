/* Each node is written as a coefficient times whole powers of bases. A sum gives up the powers that
 * its terms share, negative ones included, and what remains is a new base. So x*(1 - x) - x^2*y/(a
 * + x) has the factors x and (1 - x)*(a + x) - x*y, whose zero sets are smooth and have no pole.
 *
 * Blind spots: nothing is expanded or divided out, so x^2 - y^2 stays whole. Transcendental
 * denominators stay where they are, since clearing 1 + exp(-k*x) would overflow. */
#include "analysis/equilibria/factors.h"

#include "model/graph-walk.h"

/* A node that would exceed these is a base itself, which keeps the cost linear in the graph. */
#define MAX_BASES 8
#define MAX_POWER 16
#define MAX_UNWRAPPINGS 32
#define MAX_FRACTIONS 6
#define MAX_DEPTH 12 /* to which an equation is multiplied out */

typedef struct {
    SalExpr coefficient;
    SalExpr bases[2 * MAX_BASES + 1];
    int powers[2 * MAX_BASES + 1];
    size_t n;
    bool is_rational; /* in the variables */
} Product;

static bool varies(const SalGraph *graph, SalExpr expr)
{
    return sal_graph_uses(graph, expr) & SAL_USES_VAR;
}

static Product whole(SalGraph *graph, SalExpr expr, bool is_rational)
{
    if (!varies(graph, expr))
        return (Product){.coefficient = expr, .is_rational = true};
    return (Product){sal_graph_constant(graph, 1), {expr}, {1}, 1, is_rational};
}

static int power_of(const Product *product, SalExpr base)
{
    for (size_t i = 0; i < product->n; i++)
        if (product->bases[i] == base)
            return product->powers[i];
    return 0;
}

static void multiply_by(Product *product, SalExpr base, int power)
{
    size_t i = 0;
    while (i < product->n && product->bases[i] != base)
        i++;
    if (i == product->n) {
        product->bases[product->n] = base;
        product->powers[product->n++] = 0;
    }
    product->powers[i] += power;
    if (product->powers[i] == 0) {
        product->n--;
        product->bases[i] = product->bases[product->n];
        product->powers[i] = product->powers[product->n];
    }
}

static Product combine(SalGraph *graph, SalOp op, Product a, const Product *b, int power)
{
    a.coefficient = sal_graph_binary(graph, op, a.coefficient, b->coefficient);
    for (size_t i = 0; i < b->n; i++)
        multiply_by(&a, b->bases[i], power * b->powers[i]);
    a.is_rational &= b->is_rational;
    return a;
}

/* The expression of `term` divided by `common`. */
static SalExpr remainder_of(SalGraph *graph, const Product *term, const Product *common)
{
    const Product rest = combine(graph, SAL_OP_MUL, *term, common, -1);
    SalExpr expr = rest.coefficient;
    for (size_t i = 0; i < rest.n; i++) {
        const SalExpr exponent = sal_graph_constant(graph, rest.powers[i]);
        expr = sal_graph_binary(graph, SAL_OP_MUL, expr,
                                sal_graph_binary(graph, SAL_OP_POW, rest.bases[i], exponent));
    }
    return expr;
}

static Product of_sum(SalGraph *graph, SalExpr expr, SalOp op, const Product *a, const Product *b)
{
    Product common = {sal_graph_constant(graph, 1), .is_rational = true};
    for (size_t i = 0; i < a->n; i++)
        multiply_by(&common, a->bases[i], MIN(a->powers[i], power_of(b, a->bases[i])));
    for (size_t i = 0; i < b->n; i++)
        if (power_of(a, b->bases[i]) == 0)
            multiply_by(&common, b->bases[i], MIN(b->powers[i], 0));
    const bool is_rational = a->is_rational && b->is_rational;
    if (common.n == 0 || common.n >= MAX_BASES)
        return whole(graph, expr, is_rational);

    const SalExpr sum = sal_graph_binary(graph, op, remainder_of(graph, a, &common),
                                         remainder_of(graph, b, &common));
    const Product rest = whole(graph, sum, is_rational);
    common.is_rational = is_rational;
    return combine(graph, SAL_OP_MUL, common, &rest, 1);
}

static Product of_power(SalGraph *graph, SalExpr expr, Product base, SalExpr exponent)
{
    const SalNode k = sal_graph_node(graph, exponent);
    if (k.op != SAL_OP_CONST || k.value != floor(k.value) || fabs(k.value) > MAX_POWER ||
        (k.value < 0 && !base.is_rational))
        return whole(graph, expr, false);
    base.coefficient = sal_graph_binary(graph, SAL_OP_POW, base.coefficient, exponent);
    for (size_t i = 0; i < base.n; i++)
        base.powers[i] *= (int)k.value;
    return base;
}

static Product of_node(SalGraph *graph, SalExpr expr, const GArray *order, const Product *known)
{
    const SalNode node = sal_graph_node(graph, expr);
    if (!varies(graph, expr) || node.op < SAL_OP_NEG)
        return whole(graph, expr, true);
    Product a = known[sal_graph_position(order, node.args[0])];
    const Product *b = &known[sal_graph_position(order, node.args[sal_op_arity(node.op) > 1])];
    switch (node.op) {
    case SAL_OP_NEG:
        a.coefficient = sal_graph_unary(graph, SAL_OP_NEG, a.coefficient);
        return a;
    case SAL_OP_ADD:
    case SAL_OP_SUB:
        return of_sum(graph, expr, node.op, &a, b);
    case SAL_OP_MUL:
        return combine(graph, SAL_OP_MUL, a, b, 1);
    case SAL_OP_DIV: {
        if (b->is_rational)
            return combine(graph, SAL_OP_DIV, a, b, -1);
        const SalExpr one = sal_graph_constant(graph, 1);
        const Product inverse =
            whole(graph, sal_graph_binary(graph, SAL_OP_DIV, one, node.args[1]), false);
        return combine(graph, SAL_OP_MUL, a, &inverse, 1);
    }
    case SAL_OP_POW:
        return of_power(graph, expr, a, node.args[1]);
    default:
        return whole(graph, expr, false);
    }
}

static Product factorise(SalGraph *graph, SalExpr root)
{
    g_autoptr(GArray) order = sal_graph_collect(graph, &root, 1);
    g_autofree Product *known = g_new0(Product, order->len);
    for (size_t i = 0; i < order->len; i++) {
        const SalExpr expr = g_array_index(order, SalExpr, i);
        known[i] = of_node(graph, expr, order, known);
        bool too_large = known[i].n > MAX_BASES;
        for (size_t k = 0; k < known[i].n; k++)
            too_large |= abs(known[i].powers[k]) > MAX_POWER;
        if (too_large)
            known[i] = whole(graph, expr, false);
    }
    return known[order->len - 1];
}

size_t sal_exprs_intern(GArray *exprs, SalExpr expr)
{
    for (size_t i = 0; i < exprs->len; i++)
        if (g_array_index(exprs, SalExpr, i) == expr)
            return i;
    g_array_append_val(exprs, expr);
    return exprs->len - 1;
}

/* Whether the node vanishes only where its first argument does. */
static bool is_wrapper(const SalGraph *graph, const SalNode *node)
{
    return node->op == SAL_OP_SQRT || node->op == SAL_OP_ABS || node->op == SAL_OP_SATURATE ||
           (node->op == SAL_OP_POW && !varies(graph, node->args[1])) ||
           (node->op == SAL_OP_DIV && !varies(graph, node->args[0]));
}

GArray *sal_factors_find(SalGraph *graph, SalExpr expr)
{
    GArray *factors = g_array_new(false, false, sizeof(SalExpr));
    g_autoptr(GArray) pending = g_array_new(false, false, sizeof(SalExpr));
    g_array_append_val(pending, expr);
    SalExpr coefficient = sal_graph_constant(graph, 1);
    for (size_t next = 0; next < pending->len; next++) {
        const Product product = factorise(graph, g_array_index(pending, SalExpr, next));
        coefficient = sal_graph_binary(graph, SAL_OP_MUL, coefficient, product.coefficient);
        for (size_t i = 0; i < product.n; i++) {
            const SalNode base = sal_graph_node(graph, product.bases[i]);
            if (product.powers[i] < 0 || base.op == SAL_OP_EXP)
                continue;
            if (is_wrapper(graph, &base) && pending->len < MAX_UNWRAPPINGS)
                sal_exprs_intern(pending, base.args[0]);
            else
                sal_exprs_intern(factors, product.bases[i]);
        }
    }
    const SalNode constant = sal_graph_node(graph, coefficient);
    if (constant.op != SAL_OP_CONST || constant.value == 0)
        sal_exprs_intern(factors, coefficient);
    return factors;
}

/* An equation as a sum of terms with no variable in a denominator, and of fractions. */
typedef struct {
    SalExpr rest;
    Product fractions[MAX_FRACTIONS + 1];
    size_t n_fractions; /* or more than MAX_FRACTIONS */
} Terms;

/* The position of the fraction that differs from `like` only in its coefficient, or the count. */
static size_t find_fraction(SalGraph *graph, const Terms *terms, const Product *like)
{
    size_t k = 0;
    while (k < terms->n_fractions &&
           combine(graph, SAL_OP_MUL, terms->fractions[k], like, -1).n > 0)
        k++;
    return k;
}

static void add_fraction(SalGraph *graph, Terms *terms, Product fraction)
{
    const size_t k = find_fraction(graph, terms, &fraction);
    if (k < terms->n_fractions)
        terms->fractions[k].coefficient = sal_graph_binary(
            graph, SAL_OP_ADD, terms->fractions[k].coefficient, fraction.coefficient);
    else if (k <= MAX_FRACTIONS)
        terms->fractions[terms->n_fractions++] = fraction;
}

static bool is_fraction(SalGraph *graph, SalExpr expr)
{
    const Product product = factorise(graph, expr);
    bool divides = false;
    for (size_t i = 0; i < product.n; i++)
        divides |= product.powers[i] < 0;
    return divides;
}

/* Adds `factor` times `expr`, multiplied out as far as it takes to bare its fractions. */
static void add_terms(SalGraph *graph, SalExpr factor, SalExpr expr, int depth, Terms *terms)
{
    const SalNode node = sal_graph_node(graph, expr);
    const SalExpr term = sal_graph_binary(graph, SAL_OP_MUL, factor, expr);
    const SalExpr opposite = sal_graph_unary(graph, SAL_OP_NEG, factor);
    const SalOp op = depth < MAX_DEPTH ? node.op : SAL_OP_CONST;
    if (!is_fraction(graph, term)) {
        terms->rest = sal_graph_binary(graph, SAL_OP_ADD, terms->rest, term);
    } else if (op == SAL_OP_ADD || op == SAL_OP_SUB) {
        add_terms(graph, factor, node.args[0], depth + 1, terms);
        add_terms(graph, op == SAL_OP_ADD ? factor : opposite, node.args[1], depth + 1, terms);
    } else if (op == SAL_OP_NEG) {
        add_terms(graph, opposite, node.args[0], depth + 1, terms);
    } else if (op == SAL_OP_MUL || (op == SAL_OP_DIV && !varies(graph, node.args[1]))) {
        const size_t k = op == SAL_OP_MUL && !is_fraction(graph, node.args[0]);
        add_terms(graph, sal_graph_binary(graph, op, factor, node.args[1 - k]), node.args[k],
                  depth + 1, terms);
    } else {
        add_fraction(graph, terms, factorise(graph, term));
    }
}

/* a·p - b·q. */
static SalExpr cross(SalGraph *graph, SalExpr a, SalExpr p, SalExpr b, SalExpr q)
{
    return sal_graph_binary(graph, SAL_OP_SUB, sal_graph_binary(graph, SAL_OP_MUL, a, p),
                            sal_graph_binary(graph, SAL_OP_MUL, b, q));
}

/* The combination of two equations with the same fractions in which the first cancels, or
 * SAL_NO_EXPR. The others stay in it, with coefficients that are 0 if they cancel too. */
static SalExpr cancel_fractions(SalGraph *graph, const Terms *a, const Terms *b)
{
    const size_t count = a->n_fractions;
    if (count == 0 || count > MAX_FRACTIONS || count != b->n_fractions)
        return SAL_NO_EXPR;
    SalExpr sum = SAL_NO_EXPR, p = SAL_NO_EXPR, q = SAL_NO_EXPR;
    for (size_t k = 0; k < count; k++) {
        const size_t twin = find_fraction(graph, b, &a->fractions[k]);
        if (twin == count)
            return SAL_NO_EXPR;
        Product left = a->fractions[k];
        if (k == 0) {
            p = b->fractions[twin].coefficient;
            q = left.coefficient;
            sum = cross(graph, a->rest, p, b->rest, q);
        } else {
            left.coefficient = cross(graph, left.coefficient, p, b->fractions[twin].coefficient, q);
            const Product one = {.coefficient = sal_graph_constant(graph, 1)};
            sum = sal_graph_binary(graph, SAL_OP_ADD, sum, remainder_of(graph, &left, &one));
        }
    }
    return sum;
}

GArray *sal_fraction_free_sums(SalGraph *graph, const SalExpr *exprs, size_t n)
{
    GArray *sums = g_array_new(false, false, sizeof(SalExpr));
    g_autofree Terms *all = g_new0(Terms, n);
    for (size_t i = 0; i < n; i++) {
        all[i].rest = sal_graph_constant(graph, 0);
        add_terms(graph, sal_graph_constant(graph, 1), exprs[i], 0, &all[i]);
        SalExpr sum = SAL_NO_EXPR;
        for (size_t j = 0; j < i && sum == SAL_NO_EXPR; j++)
            sum = cancel_fractions(graph, &all[i], &all[j]);
        if (sum != SAL_NO_EXPR)
            g_array_append_val(sums, sum);
    }
    return sums;
}
