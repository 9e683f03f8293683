#include "model/graph.h"

#include <string.h>

/* A power up to this one stays in range for any base between 1e-38 and 1e38. */
#define MAX_SAFE_EXPONENT 8

struct SalGraph {
    SalNode *nodes;
    size_t size;
    SalExpr *table;  /* open addressing, at most half full */
    size_t capacity; /* of `nodes`; the table has twice as many entries */
};

static uint64_t bits_of(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static size_t hash_node(const SalNode *node)
{
    const uint64_t words[] = {(uint64_t)node->op << 32 | node->index,
                              (uint64_t)node->args[0] << 32 | node->args[1], node->args[2],
                              bits_of(node->value)};
    uint64_t hash = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++) {
        hash = (hash ^ words[i]) * UINT64_C(0x9e3779b97f4a7c15);
        hash ^= hash >> 32;
    }
    return hash;
}

static bool same_node(const SalNode *a, const SalNode *b)
{
    return a->op == b->op && a->index == b->index && bits_of(a->value) == bits_of(b->value) &&
           memcmp(a->args, b->args, sizeof a->args) == 0;
}

static SalExpr *find_entry(const SalGraph *graph, const SalNode *node)
{
    const size_t mask = 2 * graph->capacity - 1;
    size_t i = hash_node(node) & mask;
    while (graph->table[i] != SAL_NO_EXPR && !same_node(&graph->nodes[graph->table[i]], node))
        i = (i + 1) & mask;
    return &graph->table[i];
}

static void reserve(SalGraph *graph, size_t capacity)
{
    graph->capacity = capacity;
    graph->nodes = g_renew(SalNode, graph->nodes, capacity);
    graph->table = g_renew(SalExpr, graph->table, 2 * capacity);
    memset(graph->table, 0xff, 2 * capacity * sizeof *graph->table);
    for (size_t i = 0; i < graph->size; i++)
        *find_entry(graph, &graph->nodes[i]) = i;
}

SalGraph *sal_graph_new(void)
{
    SalGraph *graph = g_new0(SalGraph, 1);
    reserve(graph, 256);
    return graph;
}

SalGraph *sal_graph_copy(const SalGraph *graph)
{
    SalGraph *copy = g_memdup2(graph, sizeof *graph);
    copy->nodes = g_new(SalNode, graph->capacity);
    memcpy(copy->nodes, graph->nodes, graph->size * sizeof *graph->nodes);
    copy->table = g_memdup2(graph->table, 2 * graph->capacity * sizeof *graph->table);
    return copy;
}

void sal_graph_free(SalGraph *graph)
{
    if (graph == NULL)
        return;
    g_free(graph->nodes);
    g_free(graph->table);
    g_free(graph);
}

size_t sal_graph_size(const SalGraph *graph)
{
    return graph->size;
}

SalNode sal_graph_node(const SalGraph *graph, SalExpr expr)
{
    g_assert(expr < graph->size);
    return graph->nodes[expr];
}

uint32_t sal_graph_uses(const SalGraph *graph, SalExpr expr)
{
    return expr == SAL_NO_EXPR ? 0 : graph->nodes[expr].uses;
}

bool sal_graph_is_constant(const SalGraph *graph, SalExpr expr, double value)
{
    return graph->nodes[expr].op == SAL_OP_CONST && graph->nodes[expr].value == value;
}

bool sal_graph_is_steep_power(const SalGraph *graph, SalExpr expr)
{
    if (graph->nodes[expr].op != SAL_OP_POW)
        return false;
    const SalNode *exponent = &graph->nodes[graph->nodes[expr].args[1]];
    return exponent->op != SAL_OP_CONST || fabs(exponent->value) > MAX_SAFE_EXPONENT;
}

static uint32_t find_uses(const SalGraph *graph, const SalNode *node)
{
    const uint32_t first = sal_graph_uses(graph, node->args[0]);
    const uint32_t rest =
        sal_graph_uses(graph, node->args[1]) | sal_graph_uses(graph, node->args[2]);
    switch (node->op) {
    case SAL_OP_PARAM:
        return SAL_USES_PARAM;
    case SAL_OP_VAR:
        return SAL_USES_VAR;
    case SAL_OP_TIME:
        return SAL_USES_TIME;
    case SAL_OP_BOUND:
        return (uint32_t)SAL_USES_BOUND << node->index;
    case SAL_OP_DELAYED:
        return SAL_USES_DELAYED | first;
    case SAL_OP_ROOT:
        return (first & ~((uint32_t)SAL_USES_BOUND << node->index)) | rest;
    default:
        return first | rest;
    }
}

static SalExpr intern(SalGraph *graph, SalNode node)
{
    for (unsigned i = sal_op_arity(node.op); i < 3; i++)
        node.args[i] = SAL_NO_EXPR;
    if (graph->size == graph->capacity)
        reserve(graph, 2 * graph->capacity);
    SalExpr *entry = find_entry(graph, &node);
    if (*entry == SAL_NO_EXPR) {
        node.uses = find_uses(graph, &node);
        *entry = graph->size;
        graph->nodes[graph->size++] = node;
    }
    return *entry;
}

SalExpr sal_graph_constant(SalGraph *graph, double value)
{
    /* Adding zero turns -0 into 0, so that there is one zero. */
    return intern(graph, (SalNode){.op = SAL_OP_CONST, .value = value + 0.0});
}

SalExpr sal_graph_parameter(SalGraph *graph, size_t index)
{
    return intern(graph, (SalNode){.op = SAL_OP_PARAM, .index = index});
}

SalExpr sal_graph_variable(SalGraph *graph, size_t index)
{
    return intern(graph, (SalNode){.op = SAL_OP_VAR, .index = index});
}

SalExpr sal_graph_time(SalGraph *graph)
{
    return intern(graph, (SalNode){.op = SAL_OP_TIME});
}

SalExpr sal_graph_bound(SalGraph *graph, size_t index)
{
    g_assert(index < SAL_MAX_ROOT_NESTING);
    return intern(graph, (SalNode){.op = SAL_OP_BOUND, .index = index});
}

SalExpr sal_graph_delayed(SalGraph *graph, size_t variable, SalExpr lag)
{
    if (sal_graph_is_constant(graph, lag, 0))
        return sal_graph_variable(graph, variable);
    return intern(graph, (SalNode){.op = SAL_OP_DELAYED, .index = variable, .args = {lag}});
}

SalExpr sal_graph_root(SalGraph *graph, SalExpr body, size_t bound, SalExpr lo, SalExpr hi)
{
    return intern(graph, (SalNode){.op = SAL_OP_ROOT, .index = bound, .args = {body, lo, hi}});
}

SalExpr sal_graph_unary(SalGraph *graph, SalOp op, SalExpr a)
{
    const SalNode node = graph->nodes[a];
    if (node.op == SAL_OP_CONST)
        return sal_graph_constant(graph, sal_op_apply(op, node.value, 0, 0));
    if (op == SAL_OP_NEG && node.op == SAL_OP_NEG)
        return node.args[0];
    return intern(graph, (SalNode){.op = op, .args = {a}});
}

/* The simpler form of `a op b`, or SAL_NO_EXPR. */
static SalExpr drop_identity(SalGraph *graph, SalOp op, SalExpr a, SalExpr b)
{
    const bool a_zero = sal_graph_is_constant(graph, a, 0);
    const bool b_zero = sal_graph_is_constant(graph, b, 0);
    const bool b_one = sal_graph_is_constant(graph, b, 1);
    switch (op) {
    case SAL_OP_ADD:
        return a_zero ? b : b_zero ? a : SAL_NO_EXPR;
    case SAL_OP_SUB:
        return b_zero ? a : a_zero ? sal_graph_unary(graph, SAL_OP_NEG, b) : SAL_NO_EXPR;
    case SAL_OP_MUL:
        if (a_zero || b_one)
            return a;
        return b_zero || sal_graph_is_constant(graph, a, 1) ? b : SAL_NO_EXPR;
    case SAL_OP_DIV:
        return a_zero || b_one ? a : SAL_NO_EXPR;
    case SAL_OP_SATURATE:
    case SAL_OP_CUTOFF:
        return a_zero ? a : SAL_NO_EXPR;
    case SAL_OP_STRONG_MUL:
        return a_zero || graph->nodes[b].op == SAL_OP_CONST
                   ? sal_graph_binary(graph, SAL_OP_MUL, a, b)
                   : SAL_NO_EXPR;
    case SAL_OP_POW:
        return b_one ? a : b_zero ? sal_graph_constant(graph, 1) : SAL_NO_EXPR;
    default:
        return SAL_NO_EXPR;
    }
}

SalExpr sal_graph_binary(SalGraph *graph, SalOp op, SalExpr a, SalExpr b)
{
    const SalNode left = graph->nodes[a], right = graph->nodes[b];
    if (left.op == SAL_OP_CONST && right.op == SAL_OP_CONST) {
        const double value = sal_op_apply(op, left.value, right.value, 0);

        /* It may be the h^n of a Hill function, which sal_graph_make_robust() takes apart. */
        const bool is_extreme = op == SAL_OP_POW && left.value > 0 &&
                                fabs(right.value) > MAX_SAFE_EXPONENT &&
                                (value > SAL_CUTOFF || value < 1 / SAL_CUTOFF);
        if (!is_extreme)
            return sal_graph_constant(graph, value);
    }
    const SalExpr simpler = drop_identity(graph, op, a, b);
    if (simpler != SAL_NO_EXPR)
        return simpler;
    const bool swap = (op == SAL_OP_ADD || op == SAL_OP_MUL) && a > b;
    return intern(graph, (SalNode){.op = op, .args = {swap ? b : a, swap ? a : b}});
}

SalExpr sal_graph_if(SalGraph *graph, SalExpr condition, SalExpr yes, SalExpr no)
{
    const SalNode test = graph->nodes[condition];
    if (test.op == SAL_OP_CONST)
        return test.value != 0 ? yes : no;
    if (yes == no)
        return yes;
    return intern(graph, (SalNode){.op = SAL_OP_IF, .args = {condition, yes, no}});
}

SalExpr sal_graph_add(SalGraph *graph, SalNode node)
{
    if (node.op == SAL_OP_DELAYED)
        return sal_graph_delayed(graph, node.index, node.args[0]);
    if (node.op <= SAL_OP_ROOT)
        return intern(graph, node);
    if (node.op == SAL_OP_IF)
        return sal_graph_if(graph, node.args[0], node.args[1], node.args[2]);
    if (sal_op_arity(node.op) == 1)
        return sal_graph_unary(graph, node.op, node.args[0]);
    return sal_graph_binary(graph, node.op, node.args[0], node.args[1]);
}
