/* Formulas rewritten so that floating point gives them the value that they have in mathematics.
 *
 * A steep factor is an exponential, or a power whose exponent may be large. A switch such as
 * x^n/(h^n + x^n) or exp(u)/(1 + exp(u)) lies between 0 and 1 while its steep factors overflow, so
 * it is written in their ratio R alone: as R/(1 + R), which is one operation and is 1 for an
 * infinite R, or as 1/(1 + R). Each variable then occurs once, so interval bounds are tight too.
 *
 * A product with a factor such as heav(u), which the user wrote to turn it off where another factor
 * has no value, becomes a choice between the product and 0.
 *
 * Blind spots: a denominator with three terms, and a numerator whose exponent is not the
 * denominator's, or that plus a positive number. Those are left as they are. */
#include "model/graph.h"

/* A longer product is left alone. */
#define MAX_FACTORS 16

/* How far sums are opened, in a numerator or in looking for a part that may have no value. */
#define MAX_DEPTH 5

/* The highest power of a sum that is taken as repeated factors. */
#define MAX_REPEATS 3

typedef struct {
    SalExpr base;
    bool divides;
} Factor;

typedef struct {
    Factor factors[MAX_FACTORS];
    size_t n;
} Product;

static bool moves(const SalGraph *graph, SalExpr expr)
{
    return sal_graph_uses(graph, expr) & SAL_USES_MOTION;
}

static bool is_steep(const SalGraph *graph, SalExpr expr)
{
    const SalNode node = sal_graph_node(graph, expr);
    return node.op == SAL_OP_EXP || sal_graph_is_steep_power(graph, expr);
}

static bool append(Product *product, Factor factor)
{
    if (product->n == MAX_FACTORS)
        return false;
    product->factors[product->n++] = factor;
    return true;
}

static void remove_factor(Product *product, size_t i)
{
    product->factors[i] = product->factors[--product->n];
}

/* Lists a power with a positive exponent, and with what moves in the numerator of its base. */
static bool append_power(SalGraph *graph, SalNode power, bool divides, Product *product)
{
    const SalNode base = sal_graph_node(graph, power.args[0]);
    const SalNode exponent = sal_graph_node(graph, power.args[1]);
    if (exponent.op == SAL_OP_NEG || (exponent.op == SAL_OP_CONST && exponent.value < 0)) {
        power.args[1] = sal_graph_unary(graph, SAL_OP_NEG, power.args[1]);
        divides = !divides;
    }
    if (base.op == SAL_OP_DIV && !moves(graph, base.args[0]) && moves(graph, base.args[1])) {
        power.args[0] = sal_graph_binary(graph, SAL_OP_DIV, base.args[1], base.args[0]);
        divides = !divides;
    }
    for (int repeats = 2; repeats <= MAX_REPEATS && base.op == SAL_OP_ADD; repeats++) {
        if (!sal_graph_is_constant(graph, power.args[1], repeats))
            continue;
        while (repeats > 0 && append(product, (Factor){power.args[0], divides}))
            repeats--;
        return repeats == 0;
    }
    return append(product, (Factor){sal_graph_add(graph, power), divides});
}

/* Appends the factors of `expr`. False if they are too many. */
static bool flatten(SalGraph *graph, SalExpr expr, bool divides, size_t depth, Product *product)
{
    const SalNode node = sal_graph_node(graph, expr);
    if (depth == MAX_FACTORS)
        return false;
    if (node.op == SAL_OP_MUL || node.op == SAL_OP_DIV)
        return flatten(graph, node.args[0], divides, depth + 1, product) &&
               flatten(graph, node.args[1], divides != (node.op == SAL_OP_DIV), depth + 1, product);
    if (node.op == SAL_OP_NEG)
        return append(product, (Factor){sal_graph_constant(graph, -1)}) &&
               flatten(graph, node.args[0], divides, depth + 1, product);
    if (node.op == SAL_OP_POW)
        return append_power(graph, node, divides, product);
    return append(product, (Factor){expr, divides});
}

static SalExpr multiply_out(SalGraph *graph, const Product *product)
{
    SalExpr sides[] = {sal_graph_constant(graph, 1), sal_graph_constant(graph, 1)};
    for (size_t i = 0; i < product->n; i++) {
        SalExpr *side = &sides[product->factors[i].divides];
        *side = sal_graph_binary(graph, SAL_OP_MUL, *side, product->factors[i].base);
    }
    return sal_graph_binary(graph, SAL_OP_DIV, sides[0], sides[1]);
}

/* A term of a denominator: its steep factors, and the others. */
typedef struct {
    Product steep, rest;
    int motion; /* 1 if a steep factor moves, -1 if that is a power in a denominator, or 0 */
} Term;

static bool read_term(SalGraph *graph, SalExpr expr, Term *term)
{
    Product all = {0};
    *term = (Term){0};
    if (!flatten(graph, expr, false, 0, &all))
        return false;
    for (size_t i = 0; i < all.n; i++) {
        const Factor factor = all.factors[i];
        const bool steep = is_steep(graph, factor.base);
        append(steep ? &term->steep : &term->rest, factor);
        if (steep && moves(graph, factor.base))
            term->motion =
                factor.divides && sal_graph_node(graph, factor.base).op == SAL_OP_POW ? -1 : 1;
    }
    return true;
}

/* The quotient of two products of steep factors. Exponentials are joined into one, and so are the
 * powers that have one exponent. */
static SalExpr ratio_of(SalGraph *graph, const Product *above, const Product *below)
{
    SalExpr exponents[2 * MAX_FACTORS], bases[2 * MAX_FACTORS];
    SalExpr argument = sal_graph_constant(graph, 0);
    size_t n_powers = 0;
    for (size_t i = 0; i < above->n + below->n; i++) {
        const Factor factor = i < above->n ? above->factors[i] : below->factors[i - above->n];
        const bool divides = factor.divides != (i >= above->n);
        const SalNode node = sal_graph_node(graph, factor.base);
        if (node.op == SAL_OP_EXP) {
            argument =
                sal_graph_binary(graph, divides ? SAL_OP_SUB : SAL_OP_ADD, argument, node.args[0]);
            continue;
        }
        size_t k = 0;
        while (k < n_powers && exponents[k] != node.args[1])
            k++;
        if (k == n_powers) {
            exponents[n_powers] = node.args[1];
            bases[n_powers++] = sal_graph_constant(graph, 1);
        }
        bases[k] =
            sal_graph_binary(graph, divides ? SAL_OP_DIV : SAL_OP_MUL, bases[k], node.args[0]);
    }

    SalExpr ratio = sal_graph_unary(graph, SAL_OP_EXP, argument);
    for (size_t k = 0; k < n_powers; k++)
        ratio = sal_graph_binary(graph, SAL_OP_MUL, ratio,
                                 sal_graph_binary(graph, SAL_OP_POW, bases[k], exponents[k]));
    return ratio;
}

/* Takes the factors of `part` out of `product`, if there are any and it has them all. */
static bool take_out(Product *product, const Product *part)
{
    Product left = *product;
    for (size_t k = 0; k < part->n; k++) {
        size_t i = 0;
        while (i < left.n && (left.factors[i].base != part->factors[k].base ||
                              left.factors[i].divides != part->factors[k].divides))
            i++;
        if (i == left.n)
            return false;
        remove_factor(&left, i);
    }
    *product = left;
    return part->n > 0;
}

/* Reads a sum as a*A + b*B, where A and B are steep and B/A is 0 where a variable is. */
static bool read_denominator(SalGraph *graph, SalExpr expr, Term *a, Term *b)
{
    const SalNode sum = sal_graph_node(graph, expr);
    if (sum.op != SAL_OP_ADD || !read_term(graph, sum.args[0], a) ||
        !read_term(graph, sum.args[1], b) || (a->motion == 0 && b->motion == 0))
        return false;
    if (a->motion > b->motion) {
        const Term first = *a;
        *a = *b;
        *b = first;
    }
    return true;
}

/* exponent - lower, where that is written as a number or is one; otherwise NaN. */
static double find_excess(const SalGraph *graph, SalExpr exponent, SalExpr lower)
{
    const SalNode high = sal_graph_node(graph, exponent), low = sal_graph_node(graph, lower);
    if (high.op == SAL_OP_CONST && low.op == SAL_OP_CONST)
        return high.value - low.value;
    if (high.op != SAL_OP_ADD || (high.args[0] != lower && high.args[1] != lower))
        return NAN;
    const SalNode excess = sal_graph_node(graph, high.args[high.args[0] == lower]);
    return excess.op == SAL_OP_CONST ? excess.value : NAN;
}

/* Takes x^n, the one factor of `part`, out of a factor such as x^(n + 1). */
static bool take_out_of_power(SalGraph *graph, Product *product, const Product *part)
{
    if (part->n != 1 || part->factors[0].divides)
        return false;
    const SalNode wanted = sal_graph_node(graph, part->factors[0].base);
    for (size_t i = 0; i < product->n && wanted.op == SAL_OP_POW; i++) {
        Factor *factor = &product->factors[i];
        const SalNode power = sal_graph_node(graph, factor->base);
        if (factor->divides || power.op != SAL_OP_POW || power.args[0] != wanted.args[0])
            continue;
        const double excess = find_excess(graph, power.args[1], wanted.args[1]);
        if (excess > 0) {
            factor->base = sal_graph_binary(graph, SAL_OP_POW, power.args[0],
                                            sal_graph_constant(graph, excess));
            return true;
        }
    }
    return false;
}

static bool divide_through(SalGraph *graph, Product *product, SalExpr denominator, size_t depth);

/* Divides the two terms of a sum among the factors one by one, if that helps either. */
static bool divide_terms(SalGraph *graph, Product *product, SalExpr denominator, size_t depth)
{
    for (size_t i = 0; i < product->n && depth < MAX_DEPTH; i++) {
        SalNode sum = sal_graph_node(graph, product->factors[i].base);
        if (product->factors[i].divides || (sum.op != SAL_OP_ADD && sum.op != SAL_OP_SUB))
            continue;
        bool helps = false;
        for (size_t k = 0; k < 2; k++) {
            Product term = {0};
            const bool is_divided = flatten(graph, sum.args[k], false, 0, &term) &&
                                    divide_through(graph, &term, denominator, depth + 1);
            sum.args[k] = is_divided
                              ? multiply_out(graph, &term)
                              : sal_graph_binary(graph, SAL_OP_DIV, sum.args[k], denominator);
            helps |= is_divided;
        }
        if (helps) {
            product->factors[i].base = sal_graph_add(graph, sum);
            return true;
        }
    }
    return false;
}

/* Divides `product` by a sum with steep terms, if there is a better way than as it is written. */
static bool divide_through(SalGraph *graph, Product *product, SalExpr denominator, size_t depth)
{
    Term a, b;
    if (product->n == MAX_FACTORS || !read_denominator(graph, denominator, &a, &b))
        return false;
    bool has_b = take_out(product, &b.steep) || take_out_of_power(graph, product, &b.steep);
    if (!has_b && !take_out(product, &a.steep)) {
        if (divide_terms(graph, product, denominator, depth))
            return true;
        has_b = b.steep.n == 0;
        if (!has_b && (a.steep.n > 0 || b.steep.n == 1))
            return false;
    }

    const SalExpr ratio = ratio_of(graph, &b.steep, &a.steep);
    const SalExpr rest_a = multiply_out(graph, &a.rest), rest_b = multiply_out(graph, &b.rest);
    if (has_b) {
        const SalExpr scaled = sal_graph_binary(graph, SAL_OP_DIV, ratio, rest_a);
        return append(product, (Factor){sal_graph_binary(graph, SAL_OP_SATURATE, scaled, rest_b)});
    }
    const SalExpr term = sal_graph_binary(graph, SAL_OP_MUL, rest_b, ratio);
    return append(product, (Factor){sal_graph_binary(graph, SAL_OP_ADD, rest_a, term), true});
}

static bool has_steep_term(SalGraph *graph, SalExpr expr)
{
    Term a, b;
    return read_denominator(graph, expr, &a, &b);
}

/* Returns whether it changed the product. */
static bool avoid_overflow(SalGraph *graph, Product *product)
{
    const Product written = *product;
    bool changed = false;
    for (size_t i = 0; i < written.n; i++) {
        const Factor factor = written.factors[i];
        Product others = *product;
        if (factor.divides && take_out(&others, &(Product){{factor}, 1}) &&
            divide_through(graph, &others, factor.base, 0)) {
            *product = others;
            changed = true;
        }
    }
    return changed;
}

/* Whether it is a negative power of a sum with steep terms. Written as a quotient, its derivative
 * is kept from overflowing. */
static bool is_steep_inverse(SalGraph *graph, SalExpr expr, const Product *product)
{
    const SalNode node = sal_graph_node(graph, expr);
    return node.op == SAL_OP_POW && product->factors[0].divides &&
           has_steep_term(graph, node.args[0]);
}

static bool is_truth(const SalNode *node)
{
    return node->op == SAL_OP_HEAV || node->op == SAL_OP_NOT ||
           (node->op >= SAL_OP_LT && node->op <= SAL_OP_OR);
}

/* The condition under which a factor that is written to be 0 elsewhere is not, or SAL_NO_EXPR. */
static SalExpr find_condition(SalGraph *graph, SalExpr factor)
{
    const SalNode node = sal_graph_node(graph, factor);
    if (is_truth(&node))
        return factor;
    if (node.op == SAL_OP_SUB && sal_graph_is_constant(graph, node.args[0], 1)) {
        const SalNode opposite = sal_graph_node(graph, node.args[1]);
        return is_truth(&opposite) ? factor : SAL_NO_EXPR;
    }
    if (node.op == SAL_OP_IF && sal_graph_is_constant(graph, node.args[2], 0))
        return node.args[0];
    if (node.op == SAL_OP_IF && sal_graph_is_constant(graph, node.args[1], 0))
        return sal_graph_unary(graph, SAL_OP_NOT, node.args[0]);
    return SAL_NO_EXPR;
}

static bool may_lack_value(const SalGraph *graph, SalExpr expr, size_t depth)
{
    const SalNode node = sal_graph_node(graph, expr);
    if (!(node.uses & SAL_USES_MOTION) || node.op <= SAL_OP_ROOT || is_truth(&node))
        return false;
    const bool is_total = node.op == SAL_OP_ADD || node.op == SAL_OP_SUB || node.op == SAL_OP_MUL ||
                          node.op == SAL_OP_NEG || node.op == SAL_OP_IF ||
                          (node.op == SAL_OP_DIV && !moves(graph, node.args[1]));
    bool may = !is_total || depth == MAX_DEPTH;
    for (size_t k = 0; k < sal_op_arity(node.op) && !may; k++)
        may = may_lack_value(graph, node.args[k], depth + 1);
    return may;
}

static SalExpr obey_conditions(SalGraph *graph, SalExpr expr, const Product *product)
{
    for (size_t i = 0; i < product->n; i++) {
        const Factor factor = product->factors[i];
        const SalExpr condition = factor.divides ? SAL_NO_EXPR : find_condition(graph, factor.base);
        bool is_needed = false;
        for (size_t k = 0; k < product->n && condition != SAL_NO_EXPR; k++) {
            const Factor other = product->factors[k];
            is_needed |= k != i && (other.divides ? moves(graph, other.base)
                                                  : may_lack_value(graph, other.base, 0));
        }
        if (is_needed)
            expr = sal_graph_if(graph, condition, expr, sal_graph_constant(graph, 0));
    }
    return expr;
}

/* ln(1 + exp(u)), or ln(exp(v) + exp(u)). */
static SalExpr find_softplus(SalGraph *graph, SalExpr logarithm)
{
    const SalNode sum = sal_graph_node(graph, sal_graph_node(graph, logarithm).args[0]);
    if (sum.op != SAL_OP_ADD)
        return logarithm;
    SalExpr exponents[2];
    for (size_t k = 0; k < 2; k++) {
        const SalNode term = sal_graph_node(graph, sum.args[k]);
        if (term.op != SAL_OP_EXP && !sal_graph_is_constant(graph, sum.args[k], 1))
            return logarithm;
        exponents[k] = term.op == SAL_OP_EXP ? term.args[0] : sal_graph_constant(graph, 0);
    }
    const size_t first = sal_graph_is_constant(graph, exponents[1], 0);
    const SalExpr gap = sal_graph_binary(graph, SAL_OP_SUB, exponents[!first], exponents[first]);
    return sal_graph_binary(graph, SAL_OP_ADD, exponents[first],
                            sal_graph_unary(graph, SAL_OP_SOFTPLUS, gap));
}

SalExpr sal_graph_make_robust(SalGraph *graph, SalExpr expr)
{
    const SalOp op = sal_graph_node(graph, expr).op;
    if (!moves(graph, expr))
        return expr;
    if (op == SAL_OP_LN)
        return find_softplus(graph, expr);
    Product product = {0};
    if ((op != SAL_OP_MUL && op != SAL_OP_DIV && op != SAL_OP_POW) ||
        !flatten(graph, expr, false, 0, &product))
        return expr;
    if (avoid_overflow(graph, &product) || is_steep_inverse(graph, expr, &product))
        expr = multiply_out(graph, &product);
    return obey_conditions(graph, expr, &product);
}
