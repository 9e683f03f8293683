/* `quantity` statements, and the calls in them and in conditions that make measurements. */
#include <glib/gi18n.h>

#include "model/builder.h"
#include "model/quantities.h"

/* The measurements that are not observables, in the order of SalMeasurementKind. */
static const char *const other_words[] = {"period", "growth", "multiplier"};

const char *sal_measurement_word(size_t index)
{
    if (index < SAL_N_REDUCTIONS)
        return sal_reduction_form(index).word;
    index -= SAL_N_REDUCTIONS;
    return index < G_N_ELEMENTS(other_words) ? other_words[index] : NULL;
}

static bool find_word(const char *name, size_t *index)
{
    for (*index = 0; sal_measurement_word(*index) != NULL; ++*index)
        if (g_str_equal(sal_measurement_word(*index), name))
            return true;
    return false;
}

bool sal_model_find_measurements(const SalModel *model, SalExpr expr, bool *used)
{
    bool has_any = false;
    g_autoptr(GArray) nodes = sal_graph_collect(model->graph, &expr, 1);
    for (size_t i = 0; i < nodes->len; i++) {
        const SalNode node = sal_graph_node(model->graph, g_array_index(nodes, SalExpr, i));
        if (node.op != SAL_OP_PARAM || node.index < model->n_parameters)
            continue;
        has_any = true;
        if (used != NULL)
            used[node.index - model->n_parameters] = true;
    }
    return has_any;
}

bool sal_model_find_quantity(const SalModel *model, const char *name, size_t *index)
{
    const SalSymbol *symbol = sal_model_find_symbol(model, name);
    if (symbol == NULL || symbol->kind != SAL_SYMBOL_QUANTITY)
        return false;
    *index = symbol->index;
    return true;
}

static size_t read_rule(SalBuilder *builder, const SalSyntax *argument)
{
    const size_t n_rules = builder->whole->model.n_rules;
    const double number = argument->kind == SAL_SYNTAX_NUMBER ? argument->number : 0;
    if (number >= 1 && number <= n_rules && number == floor(number))
        return (size_t)number - 1;
    if (n_rules == 0)
        sal_reader_fail(builder->reader, argument->place,
                        _("this is the number of an impulse rule, but the model has none"));
    else
        sal_reader_fail(builder->reader, argument->place,
                        _("the number of an impulse rule is expected, from 1 to %zu"), n_rules);
    return 0;
}

static SalExpr read_expression(SalBuilder *builder, const SalSyntax *call)
{
    const SalSyntax *argument = call->args[call->n_args - 1];
    const SalExpr expr = sal_lower_without(builder, argument, SAL_USES_DELAYED,
                                           _("a delayed value cannot stand here"));
    sal_builder_spend_on(builder, expr, argument->place);
    if (!sal_reader_failed(builder->reader) &&
        sal_model_find_measurements(&builder->whole->model, expr, NULL))
        sal_reader_fail(builder->reader, argument->place,
                        _("%s(…) is taken of variables, t and parameters, and not of what is "
                          "itself measured on an orbit"),
                        call->name);
    return expr;
}

static void reject_arguments(SalBuilder *builder, const SalSyntax *call, const char *arguments)
{
    if (!sal_reader_blame_comma(builder->reader, call->place))
        sal_reader_fail(builder->reader, call->place, _("the arguments do not match %s(%s)"),
                        call->name, arguments);
}

static SalObservable read_observable(SalBuilder *builder, const SalSyntax *call,
                                     SalReduction reduction)
{
    const SalReductionArguments arguments = sal_reduction_form(reduction).arguments;
    const bool has_rule = arguments & SAL_TAKES_RULE, has_expr = arguments & SAL_TAKES_EXPRESSION;
    SalObservable observable = {.reduction = reduction, .expr = SAL_NO_EXPR};
    if (call->n_args != (size_t)has_rule + has_expr) {
        reject_arguments(builder, call,
                         !has_rule  ? "expression"
                         : has_expr ? "rule, expression"
                                    : "rule");
        return observable;
    }
    if (has_rule)
        observable.rule = read_rule(builder, call->args[0]);
    if (has_expr)
        observable.expr = read_expression(builder, call);
    return observable;
}

static const bool *read_invaders(SalBuilder *builder, const SalSyntax *call)
{
    bool *invaders = sal_reader_new(builder->reader, bool, builder->whole->model.n_variables);
    for (size_t i = 0; i < call->n_args; i++) {
        const SalSyntax *name = call->args[i];
        const SalSymbol *symbol = name->kind == SAL_SYNTAX_NAME
                                      ? sal_model_find_symbol(&builder->whole->model, name->name)
                                      : NULL;
        if (symbol != NULL && symbol->kind == SAL_SYMBOL_VARIABLE)
            invaders[symbol->index] = true;
        else
            sal_reader_fail(builder->reader, name->place,
                            _("%s(…) takes the names of the variables that are rare"), call->name);
    }
    return invaders;
}

static bool are_same(const SalMeasurement *a, const SalMeasurement *b, size_t n_variables)
{
    return a->kind == b->kind && a->observable.reduction == b->observable.reduction &&
           a->observable.expr == b->observable.expr && a->observable.rule == b->observable.rule &&
           (a->invaders == NULL || b->invaders == NULL ||
            memcmp(a->invaders, b->invaders, n_variables * sizeof(bool)) == 0);
}

static SalExpr add_measurement(SalBuilder *builder, const SalSyntax *call, size_t word)
{
    const SalModel *model = &builder->whole->model;
    SalMeasurement measurement = {.text = sal_reader_quote(builder->reader, call->place)};
    if (word < SAL_N_REDUCTIONS)
        measurement.observable = read_observable(builder, call, word);
    else
        measurement.kind = SAL_MEASURE_PERIOD + (word - SAL_N_REDUCTIONS);
    if (measurement.kind == SAL_MEASURE_PERIOD && call->n_args > 0)
        reject_arguments(builder, call, "");
    if (measurement.kind > SAL_MEASURE_PERIOD)
        measurement.invaders = read_invaders(builder, call);

    GArray *all = builder->measurements;
    size_t k = 0;
    while (k < all->len &&
           !are_same(&g_array_index(all, SalMeasurement, k), &measurement, model->n_variables))
        k++;
    if (k == SAL_MAX_QUANTITIES)
        sal_reader_fail(builder->reader, call->place,
                        _("a model measures at most %d things on its orbits"), SAL_MAX_QUANTITIES);
    if (k == all->len)
        g_array_append_val(all, measurement);
    sal_reader_require_format(builder->reader, SAL_FORMAT_OF_QUANTITIES);
    return sal_graph_parameter(builder->graph, model->n_parameters + k);
}

bool sal_lower_measurement(SalBuilder *builder, const SalSyntax *call, SalExpr *expr)
{
    size_t word = 0;
    const bool is_allowed = builder->measurements != NULL && builder->root_depth == 0;
    const bool is_users_own = sal_model_find_symbol(&builder->whole->model, call->name) != NULL;
    if (!find_word(call->name, &word) || (is_users_own && !is_allowed && call->n_args > 0))
        return false;
    *expr =
        is_allowed ? add_measurement(builder, call, word) : sal_graph_constant(builder->graph, 1);
    if (!is_allowed)
        sal_reader_fail(builder->reader, call->place,
                        _("%s(…) is measured on an orbit: give it a name with “quantity”, and use "
                          "it in other quantities and in conditions"),
                        call->name);
    return true;
}

static void find_uses(const SalModel *model, const SalSyntax *syntax, GArray *found)
{
    size_t index = 0;
    if (syntax->kind == SAL_SYNTAX_NAME && sal_model_find_quantity(model, syntax->name, &index))
        g_array_append_val(found, index);
    for (size_t i = 0; i < syntax->n_args; i++)
        find_uses(model, syntax->args[i], found);
}

void sal_build_quantities(SalBuilder *builder)
{
    SalModel *model = &builder->whole->model;
    const GPtrArray *symbols = builder->symbols[SAL_SYMBOL_QUANTITY];
    g_autoptr(GPtrArray) uses = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
    for (size_t i = 0; i < symbols->len; i++) {
        const SalItem *item = ((const SalSymbol *)symbols->pdata[i])->item;
        if (i == SAL_MAX_QUANTITIES)
            sal_reader_fail(builder->reader, item->head->place,
                            _("a model has at most %d quantities"), SAL_MAX_QUANTITIES);
        g_ptr_array_add(uses, g_array_new(FALSE, FALSE, sizeof(size_t)));
        find_uses(model, item->value, uses->pdata[i]);
    }

    SalQuantity *quantities = sal_reader_new(builder->reader, SalQuantity, symbols->len);
    const size_t *order = sal_builder_sort(builder, symbols, uses);
    for (size_t i = 0; order != NULL && i < symbols->len; i++) {
        SalSymbol *symbol = symbols->pdata[order[i]];
        const SalItem *item = symbol->item;
        symbol->expr = sal_lower_without(
            builder, item->value, SAL_USES_MOTION,
            _("a quantity is one number, so variables and t stand only within a function such as "
              "mean(…) or final(…); for a column of a run, use “output”"));
        sal_builder_spend_on(builder, symbol->expr, item->value->place);
        quantities[order[i]] = (SalQuantity){.name = item->head->name,
                                             .label = sal_translate(item->label),
                                             .expr = symbol->expr,
                                             .syntax = item->value,
                                             .place = item->head->place};
        sal_reader_require_format(builder->reader, SAL_FORMAT_OF_QUANTITIES);
    }
    model->quantities = quantities;
    model->n_quantities = symbols->len;
}
