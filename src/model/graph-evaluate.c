/* Direct evaluation of the graph, and the meaning of root(): the zero between the ends of its range
 * if their signs differ, and otherwise the first that a scan of the range brackets.
 * Blind spot: two zeros within one part of the scan. */
#include <float.h>

#include "model/graph-walk.h"
#include "numerics/roots.h"

/* Where the ends of a root's range have one sign, it is searched in this many parts. */
#define ROOT_SCAN_PARTS 64

/* A change of sign is a zero, and no pole or jump, if the value falls to this share of the ends'.
 */
#define VANISHING_SHARE 1e-4

/* Nested roots multiply their costs. Past this many operations, a few seconds, the value is NaN. */
#define MAX_OPERATIONS 100000000

typedef struct {
    const SalGraph *graph;
    const double *parameters, *state;
    double t;
    GArray *order;
    double *values;
    double unknowns[SAL_MAX_ROOT_NESTING];
    uint32_t known; /* the SAL_USES_BOUND bits of the unknowns that have a value */
    size_t n_operations;
} Evaluation;

typedef struct {
    Evaluation *evaluation;
    size_t unknown;
    GArray *body; /* the nodes to compute anew for each trial value */
} RootProblem;

static void compute(Evaluation *evaluation, const GArray *nodes, uint32_t changed);

static double value_of(const Evaluation *evaluation, SalExpr expr)
{
    return expr == SAL_NO_EXPR ? 0
                               : evaluation->values[sal_graph_position(evaluation->order, expr)];
}

static double root_body(double trial, void *data)
{
    const RootProblem *problem = data;
    Evaluation *evaluation = problem->evaluation;
    if (evaluation->n_operations > MAX_OPERATIONS)
        return NAN;
    evaluation->unknowns[problem->unknown] = trial;
    compute(evaluation, problem->body, evaluation->known);
    return value_of(evaluation, g_array_index(problem->body, SalExpr, problem->body->len - 1));
}

/* The zero in [lo, hi], or NaN if there is no change of sign or it is a pole or a jump. */
static double solve_bracket(RootProblem *problem, double lo, double hi)
{
    const double at_lo = root_body(lo, problem), at_hi = root_body(hi, problem);
    if (at_lo == 0 || at_hi == 0)
        return at_lo == 0 ? lo : hi;
    if (!isfinite(at_lo) || !isfinite(at_hi) || (at_lo < 0) == (at_hi < 0))
        return NAN;

    const double root = sal_root_between_values(root_body, problem, (SalFunctionValue){lo, at_lo},
                                                (SalFunctionValue){hi, at_hi}, SAL_TO_ROUNDING);
    const double left = fabs(root_body(root, problem));
    return left <= VANISHING_SHARE * fmax(fabs(at_lo), fabs(at_hi)) ? root : NAN;
}

static double solve_range(RootProblem *problem, double lo, double hi)
{
    double root = solve_bracket(problem, lo, hi);
    const double part = (hi - lo) / ROOT_SCAN_PARTS;
    for (int i = 0; i < ROOT_SCAN_PARTS && isnan(root); i++)
        root = solve_bracket(problem, lo + i * part, lo + (i + 1) * part);

    /* The body may be infinite at an end, as ln(u) is at 0, with the zero close beside it. */
    for (int halvings = 1; halvings < DBL_MANT_DIG && isnan(root); halvings++) {
        const double gap = ldexp(part, -halvings);
        root = solve_bracket(problem, lo + gap, lo + 2 * gap);
        if (isnan(root))
            root = solve_bracket(problem, hi - 2 * gap, hi - gap);
    }
    return root;
}

static double find_root(Evaluation *evaluation, const SalNode *node)
{
    const double a = value_of(evaluation, node->args[1]), b = value_of(evaluation, node->args[2]);
    if (!isfinite(a) || !isfinite(b))
        return NAN;
    g_autoptr(GArray) body = sal_graph_collect(evaluation->graph, node->args, 1);
    RootProblem problem = {evaluation, node->index, body};
    const uint32_t known = evaluation->known;
    const double shadowed = evaluation->unknowns[node->index];

    evaluation->known |= (uint32_t)SAL_USES_BOUND << node->index;
    const double root = solve_range(&problem, fmin(a, b), fmax(a, b));
    evaluation->known = known;

    /* An enclosing root may use the same unknown, and share nodes with this body. */
    if (known & (uint32_t)SAL_USES_BOUND << node->index)
        root_body(shadowed, &problem);
    return root;
}

static double value_of_leaf(const Evaluation *evaluation, const SalNode *node)
{
    switch (node->op) {
    case SAL_OP_CONST:
        return node->value;
    case SAL_OP_PARAM:
        return evaluation->parameters[node->index];
    case SAL_OP_VAR:
    case SAL_OP_DELAYED:
        return evaluation->state != NULL ? evaluation->state[node->index] : NAN;
    case SAL_OP_TIME:
        return evaluation->t;
    case SAL_OP_BOUND:
        return evaluation->unknowns[node->index];
    default:
        g_assert_not_reached();
    }
}

static double compute_node(Evaluation *evaluation, const SalNode *node)
{
    if (sal_op_arity(node->op) == 0 || node->op == SAL_OP_DELAYED)
        return value_of_leaf(evaluation, node);
    if (node->op == SAL_OP_ROOT)
        return find_root(evaluation, node);
    return sal_op_apply(node->op, value_of(evaluation, node->args[0]),
                        value_of(evaluation, node->args[1]), value_of(evaluation, node->args[2]));
}

/* Computes the `nodes` whose unknowns all have values: those that use `changed`, or all for 0. */
static void compute(Evaluation *evaluation, const GArray *nodes, uint32_t changed)
{
    evaluation->n_operations += nodes->len;
    for (size_t i = 0; i < nodes->len; i++) {
        const SalExpr expr = g_array_index(nodes, SalExpr, i);
        const SalNode node = sal_graph_node(evaluation->graph, expr);
        const uint32_t unknowns = node.uses & ~((uint32_t)SAL_USES_BOUND - 1);
        if ((unknowns & ~evaluation->known) == 0 && (changed == 0 || (unknowns & changed) != 0))
            evaluation->values[sal_graph_position(evaluation->order, expr)] =
                compute_node(evaluation, &node);
    }
}

double sal_graph_evaluate(const SalGraph *graph, SalExpr expr, const double *parameters,
                          const double *state, double t)
{
    Evaluation evaluation = {.graph = graph, .parameters = parameters, .state = state, .t = t};
    const SalNode node = sal_graph_node(graph, expr);
    if (sal_op_arity(node.op) == 0)
        return value_of_leaf(&evaluation, &node);

    g_autoptr(GArray) order = sal_graph_collect(graph, &expr, 1);
    g_autofree double *values = g_new0(double, order->len);
    evaluation.order = order;
    evaluation.values = values;
    compute(&evaluation, order, 0);
    return values[order->len - 1];
}
