#include "analysis/shooting/setting.h"

#include "analysis/shooting/integrator.h"

/* A few seconds of work. */
#define BUDGET 60000000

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

static void list_delays(SalSetting *setting)
{
    const SalGraph *graph = setting->model->graph;
    g_autoptr(GArray) roots = g_array_new(FALSE, FALSE, sizeof(SalExpr));
    for (size_t i = 0; i < setting->n; i++)
        g_array_append_val(roots, setting->model->variables[i].rate);
    for (size_t r = 0; r < setting->model->n_rules; r++) {
        const SalRule *rule = &setting->model->rules[r];
        g_array_append_vals(roots, rule->after, setting->n);
        if (rule->kind == SAL_RULE_WHEN) {
            g_array_append_val(roots, rule->guard);
            g_array_append_val(roots, rule->condition);
        }
    }

    g_autoptr(GArray) nodes = sal_graph_collect(graph, (SalExpr *)roots->data, roots->len);
    g_autofree bool *is_lag = g_new0(bool, sal_graph_size(graph));
    g_autofree bool *is_lagged = g_new0(bool, setting->n);
    for (guint k = 0; k < nodes->len; k++) {
        const SalNode node = sal_graph_node(graph, g_array_index(nodes, SalExpr, k));
        if (node.op != SAL_OP_DELAYED)
            continue;
        const size_t variable = node.index;
        if (!is_lag[node.args[0]])
            g_array_append_val(setting->lags, node.args[0]);
        if (!is_lagged[variable])
            g_array_append_val(setting->lagged, variable);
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

SalSetting *sal_setting_new(const SalModel *model)
{
    const size_t n = model->n_variables;
    SalSetting *setting = g_new0(SalSetting, 1);
    setting->model = sal_model_ref(model);
    setting->n = n;
    setting->traits = sal_model_traits(model);
    setting->is_piecewise = (setting->traits & SAL_HAS_SWITCHES) || has_piecewise_rules(model);
    setting->is_timed = (setting->traits & (SAL_HAS_EVERY_RULES | SAL_HAS_FORCING)) != 0;
    setting->parameters = g_new0(double, model->n_parameters + 1);
    setting->moving = SAL_NO_PARAMETER;
    setting->lags = g_array_new(FALSE, FALSE, sizeof(SalExpr));
    setting->lagged = g_array_new(FALSE, FALSE, sizeof(size_t));
    setting->region = g_new(SalRange, n);
    setting->scales = g_new(double, n);
    setting->is_guessed = g_new(bool, n);
    setting->is_population = g_new(bool, n);
    setting->rules = g_new0(SalMachine *, model->n_rules + 1);
    setting->outputs = g_new(double, (n + 2) * n + 5);
    setting->integrator = sal_integrator_new(setting);
    if (setting->traits & SAL_HAS_DELAYS)
        list_delays(setting);
    return setting;
}

void sal_setting_free(SalSetting *setting)
{
    sal_integrator_free(setting->integrator);
    g_clear_pointer(&setting->field, sal_machine_free);
    for (size_t r = 0; r < setting->model->n_rules; r++)
        g_clear_pointer(&setting->rules[r], sal_machine_free);
    g_free(setting->rules);
    g_free(setting->outputs);
    g_free(setting->is_population);
    g_free(setting->is_guessed);
    g_free(setting->scales);
    g_free(setting->region);
    g_array_unref(setting->lagged);
    g_array_unref(setting->lags);
    g_free(setting->parameters);
    sal_model_unref(setting->model);
    g_free(setting);
}

static double value_of(const SalSetting *setting, SalExpr expr)
{
    return sal_graph_evaluate(setting->model->graph, expr, setting->parameters, NULL, 0);
}

/* The last time at which the schedule differs from its periodic extension. */
static double end_of_irregularity(const SalSetting *setting)
{
    double last = 0;
    for (size_t r = 0; r < setting->model->n_rules; r++) {
        const SalRule *rule = &setting->model->rules[r];
        if (rule->kind == SAL_RULE_EVERY)
            last = fmax(last, value_of(setting, rule->from) - value_of(setting, rule->period));
        for (size_t k = 0; rule->kind == SAL_RULE_AT && k < rule->n_times; k++)
            last = fmax(last, value_of(setting, rule->times[k]));
    }
    return last;
}

static bool update(SalSetting *setting)
{
    const SalModel *model = setting->model;
    if (setting->field != NULL)
        sal_machine_set_parameters(setting->field, setting->parameters);
    for (size_t r = 0; r < model->n_rules; r++)
        if (setting->rules[r] != NULL)
            sal_machine_set_parameters(setting->rules[r], setting->parameters);

    const double period =
        setting->is_timed ? sal_model_forcing_period(model, setting->parameters) : 1;
    setting->period = period > 0 ? period : NAN;
    setting->time_origin =
        period > 0 ? period * fabs(ceil(end_of_irregularity(setting) / period - 1e-12)) : 0;
    setting->delay = 0;
    bool is_sound = isfinite(setting->period);
    for (guint k = 0; k < setting->lags->len; k++) {
        const double lag = value_of(setting, g_array_index(setting->lags, SalExpr, k));
        is_sound = is_sound && lag >= 0 && isfinite(lag);
        setting->delay = isfinite(lag) ? MAX(setting->delay, lag) : setting->delay;
    }
    return is_sound;
}

/* Tried at two arbitrary states, since it may hold for these values of the parameters alone. */
static bool stays_at_zero(SalSetting *setting, size_t variable)
{
    g_autofree double *state = g_new(double, setting->n);
    for (int trial = 1; trial <= 2; trial++) {
        for (size_t i = 0; i < setting->n; i++)
            state[i] =
                setting->region[i].lo + fmod(0.4142 * trial + 0.1732 * i, 1) * setting->scales[i];
        state[variable] = 0;
        const double t = 0.3183 * trial;
        if (sal_setting_field(setting, t, state).rate[variable] != 0)
            return false;
        for (size_t r = 0; r < setting->model->n_rules; r++)
            if (setting->model->rules[r].kind != SAL_RULE_AT &&
                sal_setting_rule(setting, r, t, state).after[variable] != 0)
                return false;
    }
    return true;
}

void sal_setting_renew(SalSetting *setting)
{
    setting->is_sketching = false;
    setting->work = 0;
    setting->budget = BUDGET;
    setting->step_limit = SAL_SEGMENT_STEP_LIMIT;
}

void sal_setting_load(SalSetting *setting, const double *parameters, const SalRange *region,
                      double tolerance, GCancellable *cancellable)
{
    const SalModel *model = setting->model;
    for (size_t k = 0; k < model->n_parameters; k++)
        setting->parameters[k] = parameters[k];
    for (size_t i = 0; i < setting->n; i++) {
        const SalVariable *variable = &model->variables[i];
        const SalRange range = region != NULL ? region[i] : variable->range;
        setting->region[i] = range;
        setting->scales[i] = range.hi > range.lo ? range.hi - range.lo : 1;
        setting->is_guessed[i] = !variable->has_range && range.lo == variable->range.lo &&
                                 range.hi == variable->range.hi;
    }
    setting->tolerance = tolerance > 0 ? tolerance : SAL_DEFAULT_TOLERANCE;
    setting->is_too_large = false;
    setting->n_sound = setting->n_failed = 0;
    sal_setting_renew(setting);
    setting->cancellable = cancellable;
    update(setting);
    for (size_t i = 0; i < setting->n; i++)
        setting->is_population[i] = setting->delay == 0 && stays_at_zero(setting, i);
}

void sal_setting_choose_moving(SalSetting *setting, size_t parameter)
{
    if (parameter == setting->moving)
        return;
    setting->moving = parameter;
    g_clear_pointer(&setting->field, sal_machine_free);
    sal_integrator_forget_parameter(setting->integrator);
}

bool sal_setting_move(SalSetting *setting, double value)
{
    setting->parameters[setting->moving] = value;
    return update(setting);
}

bool sal_setting_moves_a_delay(const SalSetting *setting)
{
    const SalGraph *graph = setting->model->graph;
    g_autoptr(GArray) nodes =
        sal_graph_collect(graph, (SalExpr *)setting->lags->data, setting->lags->len);
    for (guint k = 0; k < nodes->len; k++) {
        const SalNode node = sal_graph_node(graph, g_array_index(nodes, SalExpr, k));
        if (node.op == SAL_OP_PARAM && node.index == setting->moving)
            return true;
    }
    return false;
}

bool sal_setting_must_stop(const SalSetting *setting)
{
    return setting->work > setting->budget || g_cancellable_is_cancelled(setting->cancellable);
}

double sal_setting_distance(const SalSetting *setting, const double *a, const double *b)
{
    double distance = 0;
    for (size_t i = 0; i < setting->n; i++)
        distance = fmax(distance, fabs(a[i] - b[i]) / sal_setting_unit(setting, i, b[i]));
    return distance;
}

bool sal_setting_holds(const SalSetting *setting, const double *state, double margin)
{
    for (size_t i = 0; i < setting->n; i++) {
        const SalRange range = setting->region[i];
        const double slack = margin * setting->scales[i];
        const bool is_open = setting->is_guessed[i];
        if (is_open ? range.lo >= 0 && setting->is_population[i] && state[i] < -slack
                    : !(state[i] >= range.lo - slack && state[i] <= range.hi + slack))
            return false;
    }
    return true;
}

SalFieldAt sal_setting_field(SalSetting *setting, double t, const double *state)
{
    if (setting->field == NULL) {
        setting->field = compile_field(setting->model, setting->moving);
        sal_machine_set_parameters(setting->field, setting->parameters);
    }
    const size_t n = setting->n;
    sal_machine_run(setting->field, t, state, setting->outputs);
    return (SalFieldAt){setting->outputs, setting->outputs + n, setting->outputs + n + n * n};
}

SalRuleAt sal_setting_rule(SalSetting *setting, size_t rule, double t, const double *state)
{
    if (setting->rules[rule] == NULL) {
        setting->rules[rule] = compile_rule(setting->model, &setting->model->rules[rule]);
        sal_machine_set_parameters(setting->rules[rule], setting->parameters);
    }
    const size_t n = setting->n;
    sal_machine_run(setting->rules[rule], t, state, setting->outputs);
    return (SalRuleAt){setting->outputs, setting->outputs + n, setting->outputs + 2 * n + 1};
}
