#include <glib/gi18n.h>
#include <string.h>

#include "model/builder.h"
#include "model/decimal.h"
#include "model/settings.h"

#define MAX_SCENARIOS_LISTED 12

static size_t size_for(size_t n_slots)
{
    return sizeof(SalValues) + n_slots * sizeof(double);
}

SalValues *sal_values_new_plain(const SalModel *model)
{
    SalValues *values = g_malloc0(size_for(sal_model_n_slots(model)));
    values->n_slots = sal_model_n_slots(model);
    for (size_t i = 0; i < model->n_parameters; i++)
        values->slots[i] = model->parameters[i].value;
    for (size_t i = 0; i < model->n_variables; i++) {
        const SalNode start = sal_graph_node(model->graph, model->variables[i].start);
        values->slots[model->n_parameters + i] = start.op == SAL_OP_CONST ? start.value : NAN;
    }
    return values;
}

SalValues *sal_values_new(const SalModel *model)
{
    return sal_values_copy(sal_model_whole(model)->exploration->values);
}

SalValues *sal_values_copy(const SalValues *values)
{
    return g_memdup2(values, size_for(values->n_slots));
}

void sal_values_free(SalValues *values)
{
    g_free(values);
}

bool sal_model_find_scenario(const SalModel *model, const char *name, size_t *index, GError **error)
{
    for (*index = 0; *index < model->n_scenarios; ++*index)
        if (g_str_equal(model->scenarios[*index].name, name))
            return true;
    g_autofree char *shown = g_utf8_make_valid(name, -1);
    g_autoptr(GString) known = g_string_new(NULL);
    for (size_t i = 0; i < MIN(model->n_scenarios, MAX_SCENARIOS_LISTED); i++)
        g_string_append_printf(known, i == 0 ? "%s" : ", %s", model->scenarios[i].name);
    g_string_append(known, model->n_scenarios > MAX_SCENARIOS_LISTED ? ", …" : "");
    if (model->n_scenarios == 0)
        g_set_error(error, SAL_MODEL_ERROR, SAL_MODEL_ERROR_VALUE,
                    _("there is no scenario “%s”; this model has none"), shown);
    else
        g_set_error(error, SAL_MODEL_ERROR, SAL_MODEL_ERROR_VALUE,
                    _("there is no scenario “%s”; this model has %s"), shown, known->str);
    return false;
}

bool sal_values_apply_scenario(SalValues *values, const SalModel *model, const char *name,
                               GError **error)
{
    size_t index = 0;
    if (!sal_model_find_scenario(model, name, &index, error))
        return false;
    const SalScenario *scenario = &model->scenarios[index];
    for (size_t i = 0; i < scenario->n_assignments; i++)
        values->slots[scenario->assignments[i].slot] = scenario->assignments[i].value;
    return true;
}

void sal_values_get_start(const SalValues *values, const SalModel *model, double *state)
{
    memcpy(state, values->slots + model->n_parameters, model->n_variables * sizeof *state);
    for (size_t k = 0; k < model->n_variables; k++) {
        const size_t i = sal_model_whole(model)->start_order[k];
        if (isnan(state[i]))
            state[i] = sal_graph_evaluate(model->graph, model->variables[i].start, values->slots,
                                          state, 0);
    }
}

char *sal_need_complaint(SalNeedKind kind, double value)
{
    char number[SAL_DECIMAL_SIZE];
    sal_decimal_format(number, value);
    if (kind == SAL_NEED_PERIOD && !(value > 0 && isfinite(value)))
        return g_strdup_printf(_("a period must be positive, and this one is %s"), number);
    if (kind == SAL_NEED_SPAN && !(value >= 0 && isfinite(value)))
        return g_strdup_printf(_("runs start at t = 0, and cannot end at %s"), number);
    if (kind == SAL_NEED_DELAY && value < 0)
        return g_strdup_printf(
            _("a delay cannot be negative, and this one is %s: the past is x(t - delay)"), number);
    return isfinite(value) ? NULL : g_strdup(_("this is not a finite number"));
}

static bool refuse(const SalModel *model, SalPlace place, char *complaint, GError **error)
{
    g_set_error(error, SAL_MODEL_ERROR, SAL_MODEL_ERROR_VALUE, "%s:%u:%u: %s", model->origin,
                place.line, place.column, complaint);
    g_free(complaint);
    return false;
}

bool sal_values_check(const SalValues *values, const SalModel *model, GError **error)
{
    for (size_t i = 0; i < model->n_parameters; i++)
        if (!isfinite(values->slots[i]))
            return refuse(model, model->parameters[i].place,
                          g_strdup(_("this is not a finite number")), error);
    const GArray *needs = sal_model_whole(model)->needs;
    for (size_t i = 0; i < needs->len; i++) {
        const SalNeed *need = &g_array_index(needs, SalNeed, i);
        char *complaint = sal_need_complaint(
            need->kind, sal_graph_evaluate(model->graph, need->expr, values->slots, NULL, 0));
        if (complaint != NULL)
            return refuse(model, need->place, complaint, error);
    }
    g_autofree double *start = g_new(double, model->n_variables);
    sal_values_get_start(values, model, start);
    for (size_t k = 0; k < model->n_variables; k++) {
        const size_t i = sal_model_whole(model)->start_order[k];
        if (!isfinite(start[i]))
            return refuse(model, model->variables[i].place,
                          g_strdup_printf(_("at these values the start of “%s” is not a number"),
                                          model->variables[i].name),
                          error);
    }
    return true;
}
