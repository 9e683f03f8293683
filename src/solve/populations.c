/* Which variables are populations: those that stay 0 once they are, alone (x' = x*g) or as one of a
 * set, such as the stages of a species.
 *
 * Let the members of a set be of the size ε. Each node of the graph then vanishes like some power
 * of ε, its order: orders add in a product, subtract in a quotient, and a sum has the least. A
 * logarithm has order 0. The set is invariant if the rate of each member has a positive order.
 * Blind spot: a sum whose terms cancel at 0 is seen to vanish only if it reads no variable outside
 * the set, as 1 - b/(b + x) does not. */
#include <string.h>

#include "solve/system-private.h"

/* The value of the members where a number is needed: lost beside any constant of a model. */
#define EPSILON 1e-100

/* Parameters are moved by up to this share, so that none cancels another by chance. */
#define PARAMETER_JITTER 1e-3

/* A smaller order may be 0 but for that jitter. */
#define LEAST_ORDER 0.01

/* How a node behaves as the members tend to 0. */
typedef struct {
    double order;
    double value; /* while they are EPSILON, or NaN if other variables or time have a say */
    bool reads_member;
    bool has_logarithm; /* of what tends to 0 or infinity, so that it has no value in the limit */
} Limit;

typedef struct {
    const SalSystem *system;
    const SalGraph *graph;
    SalValues *values;
    size_t n_parameters;
    bool *members;  /* for each variable */
    GArray *limits; /* a Limit for each node of the graph */
} Analysis;

static bool vanishes(Limit limit)
{
    return limit.order > LEAST_ORDER;
}

static Limit *limit_at(const Analysis *analysis, SalExpr expr)
{
    return &g_array_index(analysis->limits, Limit, expr);
}

static Limit limit_of_leaf(const Analysis *analysis, const SalNode *node)
{
    const SalSystem *system = analysis->system;
    if (node->op == SAL_OP_CONST)
        return (Limit){.order = node->value == 0 ? INFINITY : 0, .value = node->value};
    if (node->op == SAL_OP_PARAM && node->index < analysis->n_parameters)
        return (Limit){.value = analysis->values->slots[node->index]};
    if (node->op != SAL_OP_VAR)
        return (Limit){.value = NAN};
    const bool is_delayed = node->index >= system->size && node->index < system->first_seed;
    const size_t entry =
        is_delayed ? system->delayed_values[node->index - system->size].entry : node->index;
    if (entry < system->n_variables && analysis->members[entry])
        return (Limit){.order = 1, .value = EPSILON, .reads_member = true};
    return (Limit){.value = NAN};
}

/* That of the branch which tiny members lead to, or the lesser if the condition is NaN. */
static double order_of_choice(double condition, Limit yes, Limit no)
{
    if (isnan(condition))
        return fmin(yes.order, no.order);
    return condition != 0 ? yes.order : no.order;
}

static double order_of(SalOp op, const Limit *args)
{
    const Limit a = args[0], b = args[1];
    switch (op) {
    case SAL_OP_ADD:
    case SAL_OP_SUB:
        return fmin(a.order, b.order);
    case SAL_OP_MUL:
    case SAL_OP_STRONG_MUL:
        return a.order + b.order;
    case SAL_OP_DIV:
        return a.order - b.order;
    case SAL_OP_POW:
        return isnan(b.value) ? a.order : a.order * b.value;
    case SAL_OP_SQRT:
        return a.order / 2;
    case SAL_OP_NEG:
    case SAL_OP_ABS:
        return a.order;
    case SAL_OP_IF:
        return order_of_choice(a.value, b, args[2]);
    case SAL_OP_MIN:
    case SAL_OP_MAX: {
        const double gap = a.value - b.value;
        return order_of_choice(isnan(gap) ? NAN : (gap < 0) == (op == SAL_OP_MIN), a, b);
    }
    case SAL_OP_SATURATE:
    case SAL_OP_EXPM1:
    case SAL_OP_LOG1P:
    case SAL_OP_SIN:
    case SAL_OP_TAN:
    case SAL_OP_ASIN:
    case SAL_OP_ATAN:
    case SAL_OP_SINH:
    case SAL_OP_TANH:
    case SAL_OP_ERF:
        return fmax(a.order, 0);
    default:
        return 0;
    }
}

static Limit limit_of(const Analysis *analysis, const SalNode *node)
{
    if (node->op < SAL_OP_NEG)
        return limit_of_leaf(analysis, node);
    Limit args[3] = {0}, limit = {0};
    bool is_known = true;
    for (size_t k = 0; k < sal_op_arity(node->op); k++) {
        args[k] = *limit_at(analysis, node->args[k]);
        is_known &= !isnan(args[k].value);
        limit.reads_member |= args[k].reads_member;
        limit.has_logarithm |= args[k].has_logarithm && node->op != SAL_OP_STRONG_MUL;
    }
    limit.has_logarithm |=
        (node->op == SAL_OP_LN || node->op == SAL_OP_LOG10) && args[0].order != 0;
    limit.order = order_of(node->op, args);
    if (!is_known) {
        limit.value = vanishes(limit) ? EPSILON : NAN;
        return limit;
    }
    limit.value = sal_op_apply(node->op, args[0].value, args[1].value, args[2].value);
    const bool is_sum = node->op == SAL_OP_ADD || node->op == SAL_OP_SUB;
    if (is_sum && limit.reads_member && limit.value == 0)
        limit.order = fmax(limit.order, 1);
    return limit;
}

static void find_limits(const Analysis *analysis, const GArray *nodes)
{
    for (size_t i = 0; i < nodes->len; i++) {
        const SalExpr expr = g_array_index(nodes, SalExpr, i);
        const SalNode node = sal_graph_node(analysis->graph, expr);
        *limit_at(analysis, expr) = limit_of(analysis, &node);
    }
}

/* Starts from all variables, and drops members until the rate of each that is left vanishes. */
static void find_largest_set(const Analysis *analysis, const SalExpr *rates)
{
    const size_t n = analysis->system->n_variables;
    g_autoptr(GArray) nodes = sal_graph_collect(analysis->graph, rates, n);
    memset(analysis->members, true, n * sizeof *analysis->members);
    for (bool dropped = true; dropped;) {
        find_limits(analysis, nodes);
        dropped = false;
        for (size_t i = 0; i < n; i++) {
            const bool drops = analysis->members[i] && !vanishes(*limit_at(analysis, rates[i]));
            analysis->members[i] &= !drops;
            dropped |= drops;
        }
    }
}

static bool is_invariant_alone(const Analysis *analysis, const SalExpr *rates, size_t variable)
{
    g_autoptr(GArray) nodes = sal_graph_collect(analysis->graph, &rates[variable], 1);
    for (size_t i = 0; i < analysis->system->n_variables; i++)
        analysis->members[i] = i == variable;
    find_limits(analysis, nodes);
    return vanishes(*limit_at(analysis, rates[variable]));
}

static Analysis begin_analysis(const SalSystem *system, const SalModel *model,
                               const SalGraph *graph)
{
    const Analysis analysis = {.system = system,
                               .graph = graph,
                               .values = sal_values_new(model),
                               .n_parameters = model->n_parameters,
                               .members = g_new0(bool, system->n_variables),
                               .limits = g_array_new(FALSE, FALSE, sizeof(Limit))};
    for (size_t i = 0; i < model->n_parameters; i++)
        analysis.values->slots[i] *= 1 + PARAMETER_JITTER * sin(1.0 + i);
    return analysis;
}

static void clear_analysis(Analysis *analysis)
{
    sal_values_free(analysis->values);
    g_free(analysis->members);
    g_array_unref(analysis->limits);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Analysis, clear_analysis)

void sal_find_populations(SalSystem *system, const SalModel *model, const SalGraph *graph,
                          const SalExpr *rates)
{
    const size_t n = system->n_variables;
    g_auto(Analysis) analysis = begin_analysis(system, model, graph);
    g_array_set_size(analysis.limits, sal_graph_size(graph));

    /* A variable can be invariant alone and not in the largest set: x' = x/(x + y) is. */
    find_largest_set(&analysis, rates);
    system->is_population = g_memdup2(analysis.members, n * sizeof(bool));
    for (size_t i = 0; i < n; i++)
        system->is_population[i] =
            system->is_population[i] || is_invariant_alone(&analysis, rates, i);
}

/* For a rewriting, which adds nodes as it goes. */
static void find_limits_up_to(const Analysis *analysis, SalExpr expr)
{
    while (analysis->limits->len <= expr) {
        const SalNode next = sal_graph_node(analysis->graph, analysis->limits->len);
        const Limit limit = limit_of(analysis, &next);
        g_array_append_val(analysis->limits, limit);
    }
}

/* A SalRewriteFunc. As written, x*y/(x + y) underflows long before its populations do. */
static SalExpr divide_first(SalGraph *graph, SalExpr expr, void *data)
{
    const Analysis *analysis = data;
    const SalNode node = sal_graph_node(graph, expr);
    if (node.op != SAL_OP_DIV)
        return expr;
    find_limits_up_to(analysis, expr);
    const SalNode above = sal_graph_node(graph, node.args[0]);
    if (above.op != SAL_OP_MUL || !vanishes(*limit_at(analysis, node.args[1])) ||
        !vanishes(*limit_at(analysis, above.args[0])) ||
        !vanishes(*limit_at(analysis, above.args[1])) ||
        sal_graph_node(graph, node.args[1]).op != SAL_OP_ADD)
        return expr;
    return sal_graph_binary(graph, SAL_OP_MUL, above.args[1],
                            sal_graph_binary(graph, SAL_OP_DIV, above.args[0], node.args[1]));
}

/* A SalRewriteFunc. Of quotients it takes those that tend to 0, and shares such as x/(x + y). */
static SalExpr extend(SalGraph *graph, SalExpr expr, void *data)
{
    const Analysis *analysis = data;
    find_limits_up_to(analysis, expr);
    const SalNode node = sal_graph_node(graph, expr);
    if (node.op != SAL_OP_MUL && node.op != SAL_OP_DIV)
        return expr;
    const Limit whole = *limit_at(analysis, expr);
    const Limit a = *limit_at(analysis, node.args[0]), b = *limit_at(analysis, node.args[1]);
    if (node.op == SAL_OP_MUL) {
        const size_t k = a.has_logarithm;
        return vanishes(whole) && a.has_logarithm != b.has_logarithm && vanishes(k == 0 ? a : b)
                   ? sal_graph_binary(graph, SAL_OP_STRONG_MUL, node.args[1 - k], node.args[k])
                   : expr;
    }
    const bool is_share =
        whole.order > -LEAST_ORDER && sal_graph_node(graph, node.args[1]).op == SAL_OP_ADD;
    if (!vanishes(b) || !(vanishes(whole) || is_share))
        return expr;
    return sal_graph_if(graph, node.args[0], expr, sal_graph_constant(graph, 0));
}

static void rewrite_near_extinction(const SalSystem *system, const SalModel *model, SalGraph *graph,
                                    SalExpr *exprs, size_t n, SalRewriteFunc rewrite)
{
    g_auto(Analysis) analysis = begin_analysis(system, model, graph);
    memcpy(analysis.members, system->is_population, system->n_variables * sizeof(bool));
    sal_graph_rewrite(graph, exprs, n, rewrite, &analysis);
}

void sal_avoid_underflow(const SalSystem *system, const SalModel *model, SalGraph *graph,
                         SalExpr *exprs, size_t n)
{
    rewrite_near_extinction(system, model, graph, exprs, n, divide_first);
}

void sal_extend_to_extinction(const SalSystem *system, const SalModel *model, SalGraph *graph,
                              SalExpr *exprs, size_t n)
{
    rewrite_near_extinction(system, model, graph, exprs, n, extend);
}

bool sal_system_is_population(const SalSystem *system, size_t variable)
{
    g_assert(variable < system->n_variables);
    return system->is_population[variable];
}
