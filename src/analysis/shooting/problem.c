#include "analysis/shooting/problem.h"

static void list_delays(SalShootingProblem *problem)
{
    const SalGraph *graph = problem->model->graph;
    g_autoptr(GArray) roots = g_array_new(FALSE, FALSE, sizeof(SalExpr));
    for (size_t i = 0; i < problem->n; i++)
        g_array_append_val(roots, problem->model->variables[i].rate);
    for (size_t r = 0; r < problem->model->n_rules; r++) {
        const SalRule *rule = &problem->model->rules[r];
        g_array_append_vals(roots, rule->after, problem->n);
        if (rule->kind == SAL_RULE_WHEN) {
            g_array_append_val(roots, rule->guard);
            g_array_append_val(roots, rule->condition);
        }
    }

    g_autoptr(GArray) nodes = sal_graph_collect(graph, (SalExpr *)roots->data, roots->len);
    g_autofree bool *is_lag = g_new0(bool, sal_graph_size(graph));
    g_autofree bool *is_lagged = g_new0(bool, problem->n);
    for (guint k = 0; k < nodes->len; k++) {
        const SalNode node = sal_graph_node(graph, g_array_index(nodes, SalExpr, k));
        if (node.op != SAL_OP_DELAYED)
            continue;
        const size_t variable = node.index;
        if (!is_lag[node.args[0]])
            g_array_append_val(problem->lags, node.args[0]);
        if (!is_lagged[variable])
            g_array_append_val(problem->lagged, variable);
        is_lag[node.args[0]] = is_lagged[variable] = true;
    }
}

static bool has_piecewise_rules(const SalModel *model)
{
    static const SalOp ops[] = {SAL_OP_IF,   SAL_OP_ABS, SAL_OP_SIGN, SAL_OP_HEAV, SAL_OP_FLOOR,
                                SAL_OP_CEIL, SAL_OP_MIN, SAL_OP_MAX,  SAL_OP_MOD};
    g_autoptr(GArray) roots = g_array_new(FALSE, FALSE, sizeof(SalExpr));
    for (size_t r = 0; r < model->n_rules; r++) {
        g_array_append_vals(roots, model->rules[r].after, model->n_variables);
        if (model->rules[r].kind == SAL_RULE_WHEN)
            g_array_append_vals(roots,
                                ((SalExpr[]){model->rules[r].guard, model->rules[r].condition}), 2);
    }
    g_autoptr(GArray) nodes = sal_graph_collect(model->graph, (SalExpr *)roots->data, roots->len);
    for (guint k = 0; k < nodes->len; k++) {
        const SalOp op = sal_graph_node(model->graph, g_array_index(nodes, SalExpr, k)).op;
        for (size_t j = 0; j < G_N_ELEMENTS(ops); j++)
            if (op == ops[j] || sal_op_is_comparison(op))
                return true;
    }
    return false;
}

SalShootingProblem *sal_problem_new(const SalModel *model)
{
    const size_t n = model->n_variables;
    SalShootingProblem *problem = g_new0(SalShootingProblem, 1);
    problem->model = sal_model_ref(model);
    problem->n = n;
    problem->traits = sal_model_traits(model);
    problem->is_piecewise = (problem->traits & SAL_HAS_SWITCHES) || has_piecewise_rules(model);
    problem->is_timed = (problem->traits & (SAL_HAS_EVERY_RULES | SAL_HAS_FORCING)) != 0;
    problem->parameters = g_new0(double, model->n_parameters + 1);
    problem->moving = SAL_NO_PARAMETER;
    problem->lags = g_array_new(FALSE, FALSE, sizeof(SalExpr));
    problem->lagged = g_array_new(FALSE, FALSE, sizeof(size_t));
    problem->region = g_new(SalRange, n);
    problem->scales = g_new(double, n);
    problem->is_guessed = g_new(bool, n);
    problem->is_population = g_new(bool, n);
    if (problem->traits & SAL_HAS_DELAYS)
        list_delays(problem);
    return problem;
}

void sal_problem_free(SalShootingProblem *problem)
{
    g_free(problem->is_population);
    g_free(problem->is_guessed);
    g_free(problem->scales);
    g_free(problem->region);
    g_array_unref(problem->lagged);
    g_array_unref(problem->lags);
    g_free(problem->parameters);
    sal_model_unref(problem->model);
    g_free(problem);
}

static double value_of(const SalShootingProblem *problem, SalExpr expr)
{
    return sal_graph_evaluate(problem->model->graph, expr, problem->parameters, NULL, 0);
}

/* The last time at which the schedule differs from its periodic extension. */
static double end_of_irregularity(const SalShootingProblem *problem)
{
    double last = 0;
    for (size_t r = 0; r < problem->model->n_rules; r++) {
        const SalRule *rule = &problem->model->rules[r];
        if (rule->kind == SAL_RULE_EVERY)
            last = fmax(last, value_of(problem, rule->from) - value_of(problem, rule->period));
        for (size_t k = 0; rule->kind == SAL_RULE_AT && k < rule->n_times; k++)
            last = fmax(last, value_of(problem, rule->times[k]));
    }
    return last;
}

bool sal_problem_update(SalShootingProblem *problem)
{
    const SalModel *model = problem->model;

    const double period =
        problem->is_timed ? sal_model_forcing_period(model, problem->parameters) : 1;
    problem->period = period > 0 ? period : NAN;
    problem->time_origin =
        period > 0 ? period * fabs(ceil(end_of_irregularity(problem) / period - 1e-12)) : 0;
    problem->delay = 0;
    bool is_sound = isfinite(problem->period);
    for (guint k = 0; k < problem->lags->len; k++) {
        const double lag = value_of(problem, g_array_index(problem->lags, SalExpr, k));
        is_sound = is_sound && lag >= 0 && isfinite(lag);
        problem->delay = isfinite(lag) ? MAX(problem->delay, lag) : problem->delay;
    }
    return is_sound;
}

bool sal_problem_moves_a_delay(const SalShootingProblem *problem)
{
    const SalGraph *graph = problem->model->graph;
    g_autoptr(GArray) nodes =
        sal_graph_collect(graph, (SalExpr *)problem->lags->data, problem->lags->len);
    for (guint k = 0; k < nodes->len; k++) {
        const SalNode node = sal_graph_node(graph, g_array_index(nodes, SalExpr, k));
        if (node.op == SAL_OP_PARAM && node.index == problem->moving)
            return true;
    }
    return false;
}

double sal_problem_distance(const SalShootingProblem *problem, const double *a, const double *b)
{
    double distance = 0;
    for (size_t i = 0; i < problem->n; i++)
        distance = fmax(distance, fabs(a[i] - b[i]) / sal_problem_unit(problem, i, b[i]));
    return distance;
}

bool sal_problem_holds(const SalShootingProblem *problem, const double *state, double margin)
{
    for (size_t i = 0; i < problem->n; i++) {
        const SalRange range = problem->region[i];
        const double slack = margin * problem->scales[i];
        const bool is_open = problem->is_guessed[i];
        if (is_open ? range.lo >= 0 && problem->is_population[i] && state[i] < -slack
                    : !(state[i] >= range.lo - slack && state[i] <= range.hi + slack))
            return false;
    }
    return true;
}
