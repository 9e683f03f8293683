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
} Limit;

typedef struct {
    const SalSystem *system;
    const SalGraph *graph;
    double *parameters;
    bool *members; /* for each variable */
    Limit *limits; /* for each node of the graph */
} Analysis;

static bool vanishes(Limit limit)
{
    return limit.order > LEAST_ORDER;
}

static Limit limit_of_leaf(const Analysis *analysis, const SalNode *node)
{
    const SalSystem *system = analysis->system;
    if (node->op == SAL_OP_CONST)
        return (Limit){.order = node->value == 0 ? INFINITY : 0, .value = node->value};
    if (node->op == SAL_OP_PARAM)
        return (Limit){.value = analysis->parameters[node->index]};
    const bool is_delayed = node->index >= system->size && node->index < system->first_seed;
    const size_t entry =
        is_delayed ? system->delayed_values[node->index - system->size].entry : node->index;
    if (node->op == SAL_OP_VAR && entry < system->n_variables && analysis->members[entry])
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
        args[k] = analysis->limits[node->args[k]];
        is_known &= !isnan(args[k].value);
        limit.reads_member |= args[k].reads_member;
    }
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
        analysis->limits[expr] = limit_of(analysis, &node);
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
            const bool drops = analysis->members[i] && !vanishes(analysis->limits[rates[i]]);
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
    return vanishes(analysis->limits[rates[variable]]);
}

void sal_find_populations(SalSystem *system, const SalModel *model, const SalGraph *graph,
                          const SalExpr *rates)
{
    const size_t n = system->n_variables;
    g_autoptr(SalValues) values = sal_values_new(model);
    for (size_t i = 0; i < model->n_parameters; i++)
        values->slots[i] *= 1 + PARAMETER_JITTER * sin(1.0 + i);
    g_autofree bool *members = g_new(bool, n);
    g_autofree Limit *limits = g_new(Limit, sal_graph_size(graph));
    const Analysis analysis = {system, graph, values->slots, members, limits};

    /* A variable can be invariant alone and not in the largest set: x' = x/(x + y) is. */
    find_largest_set(&analysis, rates);
    system->is_population = g_memdup2(members, n * sizeof *members);
    for (size_t i = 0; i < n; i++)
        system->is_population[i] =
            system->is_population[i] || is_invariant_alone(&analysis, rates, i);
}

bool sal_system_is_population(const SalSystem *system, size_t variable)
{
    g_assert(variable < system->n_variables);
    return system->is_population[variable];
}
