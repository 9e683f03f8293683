/* Differences that lose all their digits for a tiny population, written with expm1 and log1p. */
#include "solve/system-private.h"

static SalExpr argument_of_exp(const SalGraph *graph, SalExpr expr)
{
    const SalNode node = sal_graph_node(graph, expr);
    return node.op == SAL_OP_EXP ? node.args[0] : SAL_NO_EXPR;
}

SalExpr sal_avoid_cancellation(SalGraph *graph, SalExpr expr, void *data)
{
    const SalNode node = sal_graph_node(graph, expr);
    for (size_t k = 0; k < 2; k++) {
        if (node.op == SAL_OP_SUB && sal_graph_is_constant(graph, node.args[k], 1)) {
            const SalExpr argument = argument_of_exp(graph, node.args[1 - k]);
            if (argument == SAL_NO_EXPR)
                continue;
            const SalExpr change = sal_graph_unary(graph, SAL_OP_EXPM1, argument);
            return k == 0 ? sal_graph_unary(graph, SAL_OP_NEG, change) : change;
        }
        if (node.op == SAL_OP_LN) {
            const SalNode sum = sal_graph_node(graph, node.args[0]);
            if (sum.op == SAL_OP_ADD && sal_graph_is_constant(graph, sum.args[k], 1))
                return sal_graph_unary(graph, SAL_OP_LOG1P, sum.args[1 - k]);
        }
    }
    return expr;
}
