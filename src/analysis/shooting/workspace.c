#include "analysis/shooting/workspace.h"

#include "analysis/shooting/integrator.h"

static SalExpr derive_by_variable(SalGraph *graph, SalExpr expr, size_t variable)
{
    return sal_graph_derive(graph, expr, sal_graph_variable(graph, variable));
}

static SalMachine *compile_field(const SalModel *model, size_t moving)
{
    const size_t n = model->n_variables;
    g_autoptr(SalGraph) graph = sal_graph_copy(model->graph);
    g_autofree SalExpr *outputs = g_new(SalExpr, (n + 2) * n);
    for (size_t i = 0; i < n; i++)
        outputs[i] = model->variables[i].rate;
    sal_graph_drop_delays(graph, outputs, n);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++)
            outputs[n + i * n + j] = derive_by_variable(graph, outputs[i], j);
        outputs[n + n * n + i] =
            moving == SAL_NO_PARAMETER
                ? sal_graph_constant(graph, 0)
                : sal_graph_derive(graph, outputs[i], sal_graph_parameter(graph, moving));
    }
    return sal_machine_new(graph, n, outputs, (n + 2) * n);
}

static SalMachine *compile_rule(const SalModel *model, const SalRule *rule)
{
    const size_t n = model->n_variables;
    g_autoptr(SalGraph) graph = sal_graph_copy(model->graph);
    g_autofree SalExpr *outputs = g_new(SalExpr, 2 * n + 5);
    const SalExpr guard = rule->kind == SAL_RULE_WHEN ? rule->guard : sal_graph_time(graph);
    size_t count = 0;
    for (size_t i = 0; i < n; i++)
        outputs[count++] = rule->after[i];
    for (size_t i = 0; i < n; i++)
        outputs[count++] = derive_by_variable(graph, guard, i);
    outputs[count++] = sal_graph_derive(graph, guard, sal_graph_time(graph));
    for (size_t i = 0; i < 4 && n == 2; i++)
        outputs[count++] = derive_by_variable(graph, rule->after[i / 2], i % 2);
    return sal_machine_new(graph, n, outputs, count);
}

SalShootingWorkspace *sal_shooting_workspace_new(const SalModel *model)
{
    const size_t n = model->n_variables;
    SalShootingWorkspace *workspace = g_new0(SalShootingWorkspace, 1);
    workspace->problem = workspace->own_problem = sal_problem_new(model);
    workspace->rules = g_new0(SalMachine *, model->n_rules + 1);
    workspace->outputs = g_new(double, (n + 2) * n + 5);
    workspace->integrator = sal_integrator_new(workspace);
    return workspace;
}

void sal_shooting_workspace_free(SalShootingWorkspace *workspace)
{
    sal_integrator_free(workspace->integrator);
    g_clear_pointer(&workspace->field, sal_machine_free);
    for (size_t r = 0; r < workspace->problem->model->n_rules; r++)
        g_clear_pointer(&workspace->rules[r], sal_machine_free);
    g_free(workspace->rules);
    g_free(workspace->outputs);
    sal_problem_free(workspace->own_problem);
    g_free(workspace);
}

static bool update(SalShootingWorkspace *workspace)
{
    SalShootingProblem *problem = workspace->own_problem;
    if (workspace->field != NULL)
        sal_machine_set_parameters(workspace->field, problem->parameters);
    for (size_t r = 0; r < problem->model->n_rules; r++)
        if (workspace->rules[r] != NULL)
            sal_machine_set_parameters(workspace->rules[r], problem->parameters);
    return sal_problem_update(problem);
}

/* Tried at two arbitrary states, since it may hold for these values of the parameters alone. */
static bool stays_at_zero(SalShootingWorkspace *workspace, size_t variable)
{
    const SalShootingProblem *problem = workspace->problem;
    g_autofree double *state = g_new(double, problem->n);
    for (int trial = 1; trial <= 2; trial++) {
        for (size_t i = 0; i < problem->n; i++)
            state[i] =
                problem->region[i].lo + fmod(0.4142 * trial + 0.1732 * i, 1) * problem->scales[i];
        state[variable] = 0;
        const double t = 0.3183 * trial;
        if (sal_shooting_field_at(workspace, t, state).rate[variable] != 0)
            return false;
        for (size_t r = 0; r < problem->model->n_rules; r++)
            if (problem->model->rules[r].kind != SAL_RULE_AT &&
                sal_shooting_rule_at(workspace, r, t, state).after[variable] != 0)
                return false;
    }
    return true;
}

void sal_shooting_workspace_load(SalShootingWorkspace *workspace, const SalValues *values,
                                 const SalRange *region, double tolerance, const SalLog *log,
                                 GCancellable *cancellable)
{
    SalShootingProblem *problem = workspace->own_problem;
    const SalModel *model = problem->model;
    for (size_t k = 0; k < model->n_parameters; k++)
        problem->parameters[k] = values->slots[k];
    for (size_t i = 0; i < problem->n; i++) {
        const SalVariable *variable = &model->variables[i];
        const SalRange range = region != NULL ? region[i] : variable->range;
        problem->region[i] = range;
        problem->scales[i] = range.hi > range.lo ? range.hi - range.lo : 1;
        problem->is_guessed[i] = !variable->has_range && range.lo == variable->range.lo &&
                                 range.hi == variable->range.hi;
    }
    problem->tolerance = tolerance > 0 ? tolerance : SAL_DEFAULT_TOLERANCE;
    workspace->is_too_large = false;
    workspace->n_sound = workspace->n_failed = 0;
    workspace->has_coarse_jacobians = false;
    workspace->log = log;
    workspace->budget = sal_budget_full(cancellable);
    update(workspace);
    for (size_t i = 0; i < problem->n; i++)
        problem->is_population[i] = problem->delay == 0 && stays_at_zero(workspace, i);
}

void sal_shooting_workspace_choose_moving(SalShootingWorkspace *workspace, size_t parameter)
{
    SalShootingProblem *problem = workspace->own_problem;
    if (parameter == problem->moving)
        return;
    problem->moving = parameter;
    g_clear_pointer(&workspace->field, sal_machine_free);
    sal_integrator_forget_parameter(workspace->integrator);
}

bool sal_shooting_workspace_move(SalShootingWorkspace *workspace, double value)
{
    SalShootingProblem *problem = workspace->own_problem;
    problem->parameters[problem->moving] = value;
    return update(workspace);
}

SalFieldAt sal_shooting_field_at(SalShootingWorkspace *workspace, double t, const double *state)
{
    const SalShootingProblem *problem = workspace->problem;
    if (workspace->field == NULL) {
        workspace->field = compile_field(problem->model, problem->moving);
        sal_machine_set_parameters(workspace->field, problem->parameters);
    }
    const size_t n = problem->n;
    sal_machine_run(workspace->field, t, state, workspace->outputs);
    return (SalFieldAt){workspace->outputs, workspace->outputs + n, workspace->outputs + n + n * n};
}

SalRuleAt sal_shooting_rule_at(SalShootingWorkspace *workspace, size_t rule, double t,
                               const double *state)
{
    const SalShootingProblem *problem = workspace->problem;
    if (workspace->rules[rule] == NULL) {
        workspace->rules[rule] = compile_rule(problem->model, &problem->model->rules[rule]);
        sal_machine_set_parameters(workspace->rules[rule], problem->parameters);
    }
    const size_t n = problem->n;
    sal_machine_run(workspace->rules[rule], t, state, workspace->outputs);
    return (SalRuleAt){workspace->outputs, workspace->outputs + n, workspace->outputs + 2 * n + 1};
}
