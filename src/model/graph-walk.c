/* Walks over the graph. Their cost follows the expressions walked, not the graph's size. */
#include "model/graph-walk.h"

static int compare_exprs(const void *a, const void *b)
{
    const SalExpr left = *(const SalExpr *)a, right = *(const SalExpr *)b;
    return (left > right) - (left < right);
}

static void visit(GArray *found, GHashTable *seen, SalExpr expr)
{
    if (expr != SAL_NO_EXPR && g_hash_table_add(seen, GUINT_TO_POINTER(expr + 1)))
        g_array_append_val(found, expr);
}

GArray *sal_graph_collect(const SalGraph *graph, const SalExpr *roots, size_t n)
{
    GArray *found = g_array_new(FALSE, FALSE, sizeof(SalExpr));
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    for (size_t i = 0; i < n; i++)
        visit(found, seen, roots[i]);
    for (size_t i = 0; i < found->len; i++) {
        const SalNode node = sal_graph_node(graph, g_array_index(found, SalExpr, i));
        for (size_t k = 0; k < 3; k++)
            visit(found, seen, node.args[k]);
    }
    g_array_sort(found, compare_exprs);
    return found;
}

size_t sal_graph_position(const GArray *collected, SalExpr expr)
{
    size_t lo = 0, hi = collected->len;
    while (hi - lo > 1) {
        const size_t middle = (lo + hi) / 2;
        if (g_array_index(collected, SalExpr, middle) <= expr)
            lo = middle;
        else
            hi = middle;
    }
    return lo;
}

/* `before` may replace a node as it stands; otherwise `after` sees it with new arguments. */
static void rebuild(SalGraph *graph, SalExpr *exprs, size_t n, GHashTable *before,
                    SalRewriteFunc after, void *data)
{
    g_autoptr(GArray) order = sal_graph_collect(graph, exprs, n);
    g_autofree SalExpr *images = g_new0(SalExpr, order->len);
    for (size_t i = 0; i < order->len; i++) {
        const SalExpr expr = g_array_index(order, SalExpr, i);
        const SalExpr *given =
            before != NULL ? g_hash_table_lookup(before, GUINT_TO_POINTER(expr)) : NULL;
        if (given != NULL) {
            images[i] = *given;
            continue;
        }
        SalNode node = sal_graph_node(graph, expr);
        for (size_t k = 0; k < sal_op_arity(node.op); k++)
            node.args[k] = images[sal_graph_position(order, node.args[k])];
        images[i] = sal_graph_add(graph, node);

        /* A node that folded into one of its arguments has been seen already. */
        const bool folded =
            images[i] == node.args[0] || images[i] == node.args[1] || images[i] == node.args[2];
        if (after != NULL && !folded)
            images[i] = after(graph, images[i], data);
    }
    for (size_t i = 0; i < n; i++)
        if (exprs[i] != SAL_NO_EXPR)
            exprs[i] = images[sal_graph_position(order, exprs[i])];
}

void sal_graph_rewrite(SalGraph *graph, SalExpr *exprs, size_t n, SalRewriteFunc rewrite,
                       void *data)
{
    rebuild(graph, exprs, n, NULL, rewrite, data);
}

SalExpr sal_graph_substitute(SalGraph *graph, SalExpr expr, const SalExpr *from, const SalExpr *to,
                             size_t n)
{
    g_autoptr(GHashTable) given = g_hash_table_new(NULL, NULL);
    for (size_t i = 0; i < n; i++)
        g_hash_table_insert(given, GUINT_TO_POINTER(from[i]), (void *)&to[i]);
    rebuild(graph, &expr, 1, given, NULL, NULL);
    return expr;
}

static SalExpr drop_delay(SalGraph *graph, SalExpr expr, void *data)
{
    const SalNode node = sal_graph_node(graph, expr);
    return node.op == SAL_OP_DELAYED ? sal_graph_variable(graph, node.index) : expr;
}

void sal_graph_drop_delays(SalGraph *graph, SalExpr *exprs, size_t n)
{
    sal_graph_rewrite(graph, exprs, n, drop_delay, NULL);
}
