/* Dimensional analysis by least squares. Terms that are added or compared should be of one size,
 * the argument of exp or sin should be near 1, and a rate should be its variable over the typical
 * time. In logarithms each such balance is a linear equation in the sizes. This is the scaling of
 * Curtis and Reid ("On the Automatic Scaling of Matrices for Gaussian Elimination", 1972), applied
 * to the expression graph.
 *
 * Blind spots: where the balances disagree, as an Allee threshold and a capacity do, the size lies
 * between them. A size that neither the equations nor the start fix is 1. */
#include "analysis/equilibria/sizes.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_linalg.h>
#include <string.h>

#include "model/graph-walk.h"

/* How much each kind of balance counts beside one between two terms. Time scales differ within one
 * model, and a start is often far from what is typical. */
#define TIME_WEIGHT 0.1
#define START_WEIGHT 0.01
#define DEFAULT_WEIGHT 1e-8

#define MAX_VARIABLES 256 /* the normal equations are dense; larger models go by their starts */
#define MAX_LOG_SIZE 300  /* so that the product of two sizes is a double */
#define SAME_POWERS 1e-9  /* squared distance, within which two monomials are of one dimension */

/* A node's size is a monomial in the unknown sizes: `n` powers, then the logarithm of its factor.
 * That logarithm is not finite for a node that is 0 or has no value. */
typedef struct {
    const SalGraph *graph;
    const double *parameters;
    GArray *nodes;
    size_t n;                /* unknowns: the variables, then time */
    double *monomials;       /* of each node */
    double *values;          /* of each node that depends on parameters alone */
    double *normal, *right;  /* the normal equations */
    double *one, *own, *gap; /* monomials: 1, and two for scratch */
} Balances;

static double *monomial_of(const Balances *balances, SalExpr expr)
{
    return balances->monomials + sal_graph_position(balances->nodes, expr) * (balances->n + 1);
}

static double value_of(const Balances *balances, SalExpr expr)
{
    return expr == SAL_NO_EXPR ? 0 : balances->values[sal_graph_position(balances->nodes, expr)];
}

/* Asks that two monomials be equal. False if that says nothing about the sizes. */
static bool balance(const Balances *balances, const double *a, const double *b, double weight)
{
    const size_t n = balances->n;
    double *gap = balances->gap, length = 0;
    for (size_t j = 0; j < n; j++) {
        gap[j] = a[j] - b[j];
        length += gap[j] * gap[j];
    }
    if (!isfinite(a[n] - b[n]) || !isfinite(length) || length < SAME_POWERS)
        return false;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n && gap[i] != 0; j++)
            balances->normal[i * n + j] += weight * gap[i] * gap[j] / length;
        balances->right[i] += weight * gap[i] * (b[n] - a[n]) / length;
    }
    return true;
}

/* Unknown `i` times exp(`log_factor`), in scratch space. */
static double *unknown(const Balances *balances, size_t i, double log_factor)
{
    memset(balances->own, 0, balances->n * sizeof(double));
    balances->own[i] = 1;
    balances->own[balances->n] = log_factor;
    return balances->own;
}

/* Sets `product` to a^p·b^q. */
static void multiply(const Balances *balances, double *product, const double *a, double p,
                     const double *b, double q)
{
    for (size_t j = 0; j <= balances->n; j++)
        product[j] = p * a[j] + q * b[j];
}

static void add(const Balances *balances, double *sum, const double *a, const double *b)
{
    const size_t n = balances->n;
    if (balance(balances, a, b, 1))
        multiply(balances, sum, a, 0.5, b, 0.5);
    else
        memcpy(sum, a[n] > b[n] || !isfinite(b[n]) ? a : b, (n + 1) * sizeof *sum);
}

/* 1/(1/a + b). */
static void saturate(const Balances *balances, double *own, const double *a, const double *b)
{
    multiply(balances, balances->own, a, -1, balances->one, 0);
    add(balances, own, balances->own, b);
    multiply(balances, own, own, -1, balances->one, 0);
}

/* `own` is 1 at first, which is the size of a truth and of a transcendental function. */
static void size_operation(const Balances *balances, const SalNode *node, double *own)
{
    const SalOp op = node->op;
    const double *a = monomial_of(balances, node->args[0]);
    const double *b = sal_op_arity(op) > 1 ? monomial_of(balances, node->args[1]) : balances->one;
    if (op == SAL_OP_MUL || op == SAL_OP_DIV)
        multiply(balances, own, a, 1, b, op == SAL_OP_MUL ? 1 : -1);
    else if (op == SAL_OP_NEG || op == SAL_OP_ABS || op == SAL_OP_SQRT)
        multiply(balances, own, a, op == SAL_OP_SQRT ? 0.5 : 1, b, 0);
    else if (op == SAL_OP_POW && sal_graph_uses(balances->graph, node->args[1]) & SAL_USES_MOTION)
        balance(balances, b, balances->one, 1);
    else if (op == SAL_OP_POW)
        multiply(balances, own, a, value_of(balances, node->args[1]), balances->one, 0);
    else if (op == SAL_OP_SATURATE)
        saturate(balances, own, a, b);
    else if (op == SAL_OP_IF)
        add(balances, own, b, monomial_of(balances, node->args[2]));
    else if (op == SAL_OP_ADD || op == SAL_OP_SUB || (op >= SAL_OP_MIN && op <= SAL_OP_MOD))
        add(balances, own, a, b);
    else if (op != SAL_OP_SIGN && op != SAL_OP_HEAV)
        balance(balances, a, b, 1);
}

static double compute_constant(const Balances *balances, SalExpr expr, const SalNode *node)
{
    if (node->op < SAL_OP_NEG)
        return sal_graph_evaluate(balances->graph, expr, balances->parameters, NULL, 0);
    return sal_op_apply(node->op, value_of(balances, node->args[0]),
                        value_of(balances, node->args[1]), value_of(balances, node->args[2]));
}

static void size_node(const Balances *balances, size_t position)
{
    const size_t n = balances->n;
    const SalExpr expr = g_array_index(balances->nodes, SalExpr, position);
    const SalNode node = sal_graph_node(balances->graph, expr);
    double *own = balances->monomials + position * (n + 1);
    if (node.uses >= SAL_USES_BOUND)
        return;
    if (!(node.uses & SAL_USES_MOTION)) {
        balances->values[position] = compute_constant(balances, expr, &node);
        own[n] = log(fabs(balances->values[position]));

        /* A difference has the size of its terms, however nearly they cancel, and a power such as
         * h^40 may be out of range while its logarithm is not. */
        if (node.op == SAL_OP_NEG || (node.op >= SAL_OP_ADD && node.op <= SAL_OP_POW))
            size_operation(balances, &node, own);
    } else if (node.op >= SAL_OP_NEG) {
        size_operation(balances, &node, own);
    } else {
        own[node.op == SAL_OP_TIME ? n - 1 : node.index] = 1;
        if (node.op == SAL_OP_DELAYED)
            balance(balances, unknown(balances, n - 1, 0), monomial_of(balances, node.args[0]),
                    TIME_WEIGHT);
    }
}

static GArray *collect_dynamics(const SalModel *model)
{
    g_autoptr(GArray) roots = g_array_new(false, false, sizeof(SalExpr));
    for (size_t i = 0; i < model->n_variables; i++)
        g_array_append_val(roots, model->variables[i].rate);
    for (const SalRule *rule = model->rules; rule < model->rules + model->n_rules; rule++) {
        g_array_append_vals(roots, rule->after, model->n_variables);
        if (rule->kind != SAL_RULE_AT)
            g_array_append_vals(roots, rule->kind == SAL_RULE_WHEN ? &rule->guard : &rule->period,
                                1);
    }
    return sal_graph_collect(model->graph, (SalExpr *)roots->data, roots->len);
}

static void balance_model(const Balances *balances, const SalModel *model, const double *start)
{
    const size_t time = model->n_variables;
    for (size_t position = 0; position < balances->nodes->len; position++)
        size_node(balances, position);
    for (size_t i = 0; i < model->n_variables; i++) {
        double *pace = unknown(balances, i, 0);
        pace[time] = -1;
        balance(balances, pace, monomial_of(balances, model->variables[i].rate), TIME_WEIGHT);
        if (start != NULL)
            balance(balances, unknown(balances, i, -log(fabs(start[i]))), balances->one,
                    START_WEIGHT);
    }
    for (size_t r = 0; r < model->n_rules; r++) {
        const SalRule *rule = &model->rules[r];
        for (size_t i = 0; i < model->n_variables; i++)
            balance(balances, unknown(balances, i, 0), monomial_of(balances, rule->after[i]), 1);
        if (rule->kind == SAL_RULE_EVERY)
            balance(balances, unknown(balances, time, 0), monomial_of(balances, rule->period),
                    TIME_WEIGHT);
    }
    for (size_t i = 0; i <= time; i++)
        balance(balances, unknown(balances, i, 0), balances->one, DEFAULT_WEIGHT);
}

void sal_typical_sizes(const SalModel *model, const double *parameters, const double *start,
                       double *sizes)
{
    g_return_if_fail(model != NULL && sizes != NULL);
    const size_t n = model->n_variables + 1;
    for (size_t i = 0; i < n; i++)
        sizes[i] = start != NULL && i + 1 < n && isnormal(start[i]) ? fabs(start[i]) : 1;
    if (model->n_variables > MAX_VARIABLES)
        return;

    g_autoptr(GArray) nodes = collect_dynamics(model);
    g_autofree double *monomials = g_new0(double, (nodes->len + 3) * (n + 1));
    g_autofree double *values = g_new0(double, nodes->len);
    g_autofree double *equations = g_new0(double, (n + 1) * n);
    double *spare = monomials + nodes->len * (n + 1);
    const Balances balances = {.graph = model->graph,
                               .parameters = parameters,
                               .nodes = nodes,
                               .n = n,
                               .monomials = monomials,
                               .values = values,
                               .normal = equations,
                               .right = equations + n * n,
                               .one = spare,
                               .own = spare + n + 1,
                               .gap = spare + 2 * (n + 1)};
    balance_model(&balances, model, start);

    gsl_matrix_view normal = gsl_matrix_view_array(balances.normal, n, n);
    gsl_vector_view logs = gsl_vector_view_array(balances.right, n);
    if (gsl_linalg_cholesky_decomp1(&normal.matrix) != GSL_SUCCESS ||
        gsl_linalg_cholesky_svx(&normal.matrix, &logs.vector) != GSL_SUCCESS)
        return;
    for (size_t i = 0; i < n; i++)
        sizes[i] = exp(fmax(fmin(balances.right[i], MAX_LOG_SIZE), -MAX_LOG_SIZE));
}

bool sal_rule_get_threshold(const SalModel *model, const SalRule *rule, const double *parameters,
                            size_t *variable, double *level)
{
    if (rule->kind != SAL_RULE_WHEN)
        return false;
    const SalNode guard = sal_graph_node(model->graph, rule->guard);
    if (guard.op == SAL_OP_VAR) {
        *variable = guard.index;
        *level = 0;
        return true;
    }
    for (size_t k = 0; k < 2 && guard.op == SAL_OP_SUB; k++) {
        const SalNode side = sal_graph_node(model->graph, guard.args[k]);
        if (side.op == SAL_OP_VAR &&
            !(sal_graph_uses(model->graph, guard.args[1 - k]) & SAL_USES_MOTION)) {
            *variable = side.index;
            *level = sal_graph_evaluate(model->graph, guard.args[1 - k], parameters, NULL, 0);
            return isfinite(*level);
        }
    }
    return false;
}
