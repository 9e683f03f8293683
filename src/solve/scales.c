/* What each entry's error is measured against.
 *
 * A population (x' = x*g) has no natural floor: it may fall to 1e-300 and return, and must keep its
 * relative accuracy meanwhile. The same holds for a set of variables that vanish together, such as
 * the stages of one species. Both are read from the graph. Any other variable has a floor, since
 * rounding in its rate does not shrink with it. */
#include <string.h>

#include "model/graph-walk.h"
#include "solve/system-private.h"

/* The search for small groups takes a cubic number of passes over the equations. */
#define MAX_VARIABLES_FOR_GROUPS 12
#define TINY 1e-100
#define FLOOR 1e-3
#define GROUP_SHARE 1e-3
#define LOOSE_SHARE 1e6

typedef struct {
    const SalSystem *system;
    const SalGraph *graph;
    const SalExpr *rates;
    GArray *nodes;
    const double *parameters; /* the model's own */
    bool *vanishes;           /* for each of `nodes` */
    double
        *values; /* for each: its value while the members are tiny, or NaN if others have a say */
} Analysis;

static bool vanishes(const Analysis *analysis, SalExpr expr)
{
    return analysis->vanishes[sal_graph_position(analysis->nodes, expr)];
}

static double value_of(const Analysis *analysis, SalExpr expr)
{
    return analysis->values[sal_graph_position(analysis->nodes, expr)];
}

static double node_value(const Analysis *analysis, const SalNode *node, bool is_vanishing)
{
    if (node->op == SAL_OP_CONST)
        return node->value;
    if (node->op == SAL_OP_PARAM)
        return analysis->parameters[node->index];
    if (node->op < SAL_OP_NEG)
        return is_vanishing ? TINY : NAN;
    double args[3] = {0};
    for (size_t k = 0; k < sal_op_arity(node->op); k++) {
        args[k] = value_of(analysis, node->args[k]);
        if (isnan(args[k]))
            return is_vanishing ? TINY : NAN;
    }
    return sal_op_apply(node->op, args[0], args[1], args[2]);
}

/* A choice vanishes if both of its branches do, or the one that tiny members lead to. */
static bool choice_vanishes(const Analysis *analysis, double condition, SalExpr yes, SalExpr no)
{
    if (isnan(condition))
        return vanishes(analysis, yes) && vanishes(analysis, no);
    return vanishes(analysis, condition != 0 ? yes : no);
}

static bool extreme_vanishes(const Analysis *analysis, const SalNode *node)
{
    const double gap = value_of(analysis, node->args[0]) - value_of(analysis, node->args[1]);
    const double takes_first = isnan(gap) ? NAN : (gap < 0) == (node->op == SAL_OP_MIN);
    return choice_vanishes(analysis, takes_first, node->args[0], node->args[1]);
}

static bool node_vanishes(const Analysis *analysis, const SalNode *node, const bool *members)
{
    const SalSystem *system = analysis->system;
    const SalExpr *args = node->args;
    switch (node->op) {
    case SAL_OP_CONST:
        return node->value == 0;
    case SAL_OP_VAR:
        if (node->index >= system->size && node->index < system->first_seed)
            return members[system->delayed_values[node->index - system->size].entry];
        return node->index < system->n_variables && members[node->index];
    case SAL_OP_ADD:
    case SAL_OP_SUB:
        return vanishes(analysis, args[0]) && vanishes(analysis, args[1]);
    case SAL_OP_MUL:
        return vanishes(analysis, args[0]) || vanishes(analysis, args[1]);
    case SAL_OP_IF:
        return choice_vanishes(analysis, value_of(analysis, args[0]), args[1], args[2]);
    case SAL_OP_MIN:
    case SAL_OP_MAX:
        return extreme_vanishes(analysis, node);
    case SAL_OP_ABS:
    case SAL_OP_EXPM1:
    case SAL_OP_LOG1P:
    case SAL_OP_DIV:
    case SAL_OP_POW:
    case SAL_OP_NEG:
    case SAL_OP_SIN:
    case SAL_OP_TAN:
    case SAL_OP_ASIN:
    case SAL_OP_ATAN:
    case SAL_OP_SINH:
    case SAL_OP_TANH:
    case SAL_OP_ERF:
    case SAL_OP_SQRT:
        return vanishes(analysis, args[0]);
    default:
        return false;
    }
}

/* Drops members until the rate of each is zero whenever all of them are. */
static void close_group(const Analysis *analysis, bool *members)
{
    for (bool dropped = true; dropped;) {
        for (size_t i = 0; i < analysis->nodes->len; i++) {
            const SalNode node =
                sal_graph_node(analysis->graph, g_array_index(analysis->nodes, SalExpr, i));
            analysis->vanishes[i] = node_vanishes(analysis, &node, members);
            analysis->values[i] = node_value(analysis, &node, analysis->vanishes[i]);
        }
        dropped = false;
        for (size_t i = 0; i < analysis->system->n_variables; i++) {
            if (members[i] && !vanishes(analysis, analysis->rates[i])) {
                members[i] = false;
                dropped = true;
            }
        }
    }
}

/* Sets `members` to a group with variable `i` from which no other can be spared, if there is one.
 */
static void find_group(const Analysis *analysis, size_t i, bool *members)
{
    const size_t n = analysis->system->n_variables;
    memset(members, 0, n * sizeof *members);
    members[i] = true;
    close_group(analysis, members);
    if (members[i] || n > MAX_VARIABLES_FOR_GROUPS)
        return;

    memset(members, true, n * sizeof *members);
    close_group(analysis, members);
    for (size_t j = 0; j < n && members[i]; j++) {
        bool fewer[MAX_VARIABLES_FOR_GROUPS];
        memcpy(fewer, members, n * sizeof *members);
        fewer[j] = false;
        close_group(analysis, fewer);
        if (fewer[i])
            memcpy(members, fewer, n * sizeof *members);
    }
}

static size_t add_group(SalSystem *system, size_t first, const bool *members)
{
    SalInvariantGroup *group = &system->groups[system->n_groups];
    group->entries = g_new(uint32_t, system->n_variables);
    group->is_population = first == 0;
    for (size_t j = 0; j < system->n_variables; j++)
        if (members[j])
            group->entries[group->n_entries++] = first + j;
    return system->n_groups++;
}

/* The size that the model suggests for variables with no range: that of its largest start. */
static double typical_size(const SalModel *model, const SalValues *values)
{
    g_autofree double *start = g_new0(double, model->n_variables);
    sal_values_get_start(values, model, start);
    double size = 0;
    for (size_t i = 0; i < model->n_variables; i++)
        size = fmax(size, fabs(start[i]));
    return size > 0 ? size : 1;
}

void sal_find_scales(SalSystem *system, const SalModel *model, const SalGraph *graph,
                     const SalExpr *rates)
{
    const size_t n = system->n_variables;
    system->scales = g_new(SalErrorWeight, system->size);
    system->groups = g_new0(SalInvariantGroup, n + system->n_tangents);
    for (size_t i = 0; i < system->size; i++)
        system->scales[i] = (SalErrorWeight){FLOOR, GROUP_SHARE, SAL_NONE};

    g_autoptr(SalValues) values = sal_values_new(model);
    const double typical = typical_size(model, values);
    g_autofree bool *members = g_new0(bool, n);
    for (size_t i = 0; i < n; i++) {
        const SalVariable *variable = &model->variables[i];
        const double range = fmax(fabs(variable->range.lo), fabs(variable->range.hi));
        system->scales[i].floor *= fmin(1, variable->has_range ? range : typical);

        const bool alone = n > MAX_VARIABLES_FOR_GROUPS;
        g_autoptr(GArray) nodes =
            sal_graph_collect(graph, alone ? &rates[i] : rates, alone ? 1 : n);
        g_autofree bool *flags = g_new0(bool, nodes->len);
        g_autofree double *numbers = g_new0(double, nodes->len);
        find_group(&(Analysis){system, graph, rates, nodes, values->slots, flags, numbers}, i,
                   members);
        if (members[i])
            system->scales[i].group = add_group(system, 0, members);
    }

    /* A tangent obeys a linear equation, so only its own length gives it a scale. */
    memset(members, true, n * sizeof *members);
    for (size_t k = 0; k + system->has_sensitivity < system->n_tangents; k++) {
        const size_t first = sal_system_tangent_offset(system, k);
        const size_t group = add_group(system, first, members);
        for (size_t i = 0; i < n; i++)
            system->scales[first + i] = (SalErrorWeight){
                INFINITY, system->has_loose_tangents ? LOOSE_SHARE : GROUP_SHARE, group};
    }
}

bool sal_system_is_population(const SalSystem *system, size_t variable)
{
    return system->scales[variable].group != SAL_NONE;
}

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
