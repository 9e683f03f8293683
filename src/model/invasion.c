#include "model/invasion.h"

#include "model/builder.h"
#include "model/settings.h"

/* Derivatives are taken this far above 0, so that max(x, 0) has the slope of its positive side. */
#define JUST_POSITIVE 1e-100

/* The search for a group takes a cubic number of passes over the equations. */
#define MAX_VARIABLES_FOR_GROUPS 30

typedef struct {
    const SalModel *original;
    const bool *invaders;
    bool drops_invaders;
    size_t *places; /* of each of the original's variables, among the new model's */
    SalWholeModel *whole;
    double level; /* that set_invaders() gives them */
} Derivation;

static bool is_state(SalNode node)
{
    return node.op == SAL_OP_VAR || node.op == SAL_OP_DELAYED;
}

static SalExpr set_invaders(SalGraph *graph, SalExpr expr, void *data)
{
    const Derivation *self = data;
    SalNode node = sal_graph_node(graph, expr);
    if (!is_state(node))
        return expr;
    if (self->invaders[node.index])
        return sal_graph_constant(graph, self->level);
    node.index = self->places[node.index];
    return sal_graph_add(graph, node);
}

static SalExpr at_level(Derivation *self, SalExpr expr, double level)
{
    self->level = level;
    if (expr != SAL_NO_EXPR)
        sal_graph_rewrite(self->whole->graph, &expr, 1, set_invaders, self);
    return expr;
}

/* The rate or the reset of variable `i`, in the new model. */
static SalExpr convert(Derivation *self, SalExpr expr, size_t i)
{
    SalGraph *graph = self->whole->graph;
    SalExpr sum = at_level(self, expr, 0);
    g_autoptr(GArray) nodes = sal_graph_collect(graph, &expr, self->invaders[i]);
    for (size_t k = 0; k < nodes->len; k++) {
        const SalExpr leaf = g_array_index(nodes, SalExpr, k);
        const SalNode node = sal_graph_node(graph, leaf);
        if (!is_state(node) || !self->invaders[node.index])
            continue;
        const SalExpr slope = at_level(self, sal_graph_derive(graph, expr, leaf), JUST_POSITIVE);
        sum = sal_graph_binary(graph, SAL_OP_ADD, sum,
                               sal_graph_binary(graph, SAL_OP_MUL, slope, leaf));
    }
    return sum;
}

static bool is_kept(const Derivation *self, size_t i)
{
    return !self->invaders[i] || !self->drops_invaders;
}

static void convert_variables(Derivation *self, SalReader *memory)
{
    const SalModel *original = self->original;
    SalModel *model = &self->whole->model;
    SalGraph *graph = self->whole->graph;
    g_autoptr(SalValues) values = sal_values_new(original);
    g_autofree double *start = g_new(double, original->n_variables);
    sal_values_get_start(values, original, start);

    SalVariable *variables = sal_reader_new(memory, SalVariable, model->n_variables);
    const SalExpr zero = sal_graph_constant(graph, 0);
    const SalExpr decay = sal_graph_unary(graph, SAL_OP_NEG, sal_graph_variable(graph, 0));
    variables[0] = original->variables[0];
    variables[0].rate = sal_graph_binary(graph, SAL_OP_DIV, decay, original->span);
    variables[0].start = zero;
    variables[0].history = SAL_NO_EXPR;
    for (size_t i = 0; i < original->n_variables; i++) {
        if (!is_kept(self, i))
            continue;
        SalVariable *variable = &variables[self->places[i]];
        *variable = original->variables[i];
        variable->start = sal_graph_constant(graph, start[i]);
        variable->rate = convert(self, variable->rate, i);
        variable->history = self->invaders[i] ? SAL_NO_EXPR : variable->history;
    }
    model->variables = variables;

    self->whole->start_order = sal_reader_new(memory, size_t, model->n_variables);
    for (size_t i = 0; i < model->n_variables; i++)
        self->whole->start_order[i] = i;
}

static void convert_rules(Derivation *self, SalReader *memory)
{
    const SalModel *original = self->original;
    SalRule *rules = sal_reader_new(memory, SalRule, original->n_rules);
    for (size_t r = 0; r < original->n_rules; r++) {
        SalExpr *after = sal_reader_new(memory, SalExpr, self->whole->model.n_variables);
        after[0] = sal_graph_variable(self->whole->graph, 0);
        for (size_t i = 0; i < original->n_variables; i++)
            if (is_kept(self, i))
                after[self->places[i]] = convert(self, original->rules[r].after[i], i);
        rules[r] = original->rules[r];
        rules[r].guard = at_level(self, rules[r].guard, 0);
        rules[r].condition = at_level(self, rules[r].condition, 0);
        rules[r].after = after;
    }
    self->whole->model.rules = rules;
}

static bool has_delayed_values(const SalModel *model)
{
    uint32_t uses = 0;
    for (size_t i = 0; i < model->n_variables; i++) {
        uses |= sal_graph_uses(model->graph, model->variables[i].rate);
        for (size_t r = 0; r < model->n_rules; r++)
            uses |= sal_graph_uses(model->graph, model->rules[r].after[i]);
    }
    for (size_t r = 0; r < model->n_rules; r++) {
        const SalExpr parts[] = {model->rules[r].guard, model->rules[r].condition};
        for (size_t k = 0; k < G_N_ELEMENTS(parts); k++)
            uses |= parts[k] != SAL_NO_EXPR ? sal_graph_uses(model->graph, parts[k]) : 0;
    }
    return (uses & SAL_USES_DELAYED) != 0;
}

static SalModel *derive(const SalModel *original, const bool *invaders, bool drops_invaders)
{
    SalWholeModel *whole = sal_model_new_variant(original);
    g_autofree size_t *places = g_new(size_t, original->n_variables);
    Derivation self = {original, invaders, drops_invaders, places, whole};
    size_t n = 0;
    for (size_t i = 0; i < original->n_variables; n += is_kept(&self, i++))
        places[i] = n;
    whole->model.n_variables = MAX(n, 1);

    SalReader memory = {.blocks = whole->blocks};
    convert_variables(&self, &memory);
    convert_rules(&self, &memory);
    if (!has_delayed_values(&whole->model)) {
        whole->traits &= ~(unsigned)SAL_HAS_DELAYS;
        g_array_set_size(whole->lags, 0);
    }
    whole->exploration = sal_exploration_new_plain(&whole->model);
    memcpy(whole->exploration->values->slots, sal_model_whole(original)->exploration->values->slots,
           original->n_parameters * sizeof(double));
    return &whole->model;
}

SalModel *sal_model_new_residents(const SalModel *model, const bool *invaders)
{
    return derive(model, invaders, true);
}

SalModel *sal_model_new_linearised(const SalModel *model, const bool *invaders)
{
    return derive(model, invaders, false);
}

/* Drops members until the rates and resets of all that are left are 0 when those are. */
static void close_group(const SalModel *model, const double *parameters, bool *members)
{
    g_autofree double *state = g_new(double, model->n_variables);
    for (bool has_dropped = true; has_dropped;) {
        has_dropped = false;
        for (size_t i = 0; i < model->n_variables; i++)
            state[i] = members[i] ? 0 : model->variables[i].range.hi / sqrt(3.0 + i);
        for (size_t i = 0; i < model->n_variables; i++) {
            for (size_t r = 0; r <= model->n_rules && members[i]; r++) {
                const SalExpr expr =
                    r == 0 ? model->variables[i].rate : model->rules[r - 1].after[i];
                members[i] = sal_graph_evaluate(model->graph, expr, parameters, state, 1) == 0;
                has_dropped |= !members[i];
            }
        }
    }
}

bool sal_model_find_invaders(const SalModel *model, size_t variable, bool *invaders)
{
    const size_t n = model->n_variables;
    g_autoptr(SalValues) values = sal_values_new(model);
    memset(invaders, false, n);
    invaders[variable] = true;
    close_group(model, values->slots, invaders);
    if (invaders[variable] || n > MAX_VARIABLES_FOR_GROUPS)
        return invaders[variable];

    memset(invaders, true, n);
    close_group(model, values->slots, invaders);
    for (size_t spared = 0; spared < n && invaders[variable]; spared++) {
        bool fewer[MAX_VARIABLES_FOR_GROUPS];
        memcpy(fewer, invaders, n);
        fewer[spared] = false;
        close_group(model, values->slots, fewer);
        if (fewer[variable])
            memcpy(invaders, fewer, n);
    }
    return invaders[variable];
}
