/* saltus-cli check: what a model holds, at the chosen values. */
#include "cli/json.h"
#include "cli/options.h"

static void print_conditions(CliJson *json, const SalModel *model, const SalValues *values)
{
    cli_json_object(json, "conditions", CLI_JSON_LINES);
    for (size_t i = 0; i < model->n_conditions; i++) {
        const SalCondition *condition = &model->conditions[i];
        const double truth =
            sal_graph_evaluate(model->graph, condition->truth, values->slots, NULL, 0);
        cli_json_boolean(json, condition->name, truth > 0);
    }
    cli_json_end(json);
}

static bool check_model(CliSession *session, GError **error)
{
    const SalModel *model = session->model;
    const SalValues *values = session->exploration->values;
    g_autofree double *start = g_new(double, model->n_variables);
    sal_values_get_start(values, model, start);

    CliJson json = {.text = cli_output_text(session->output)};
    cli_json_object(&json, NULL, CLI_JSON_LINES);
    cli_json_string(&json, "title", model->title);
    cli_json_state(&json, "variables", model, start);
    cli_json_object(&json, "parameters", CLI_JSON_LINES);
    for (size_t i = 0; i < model->n_parameters; i++)
        cli_json_number(&json, model->parameters[i].name, values->slots[i]);
    cli_json_end(&json);
    print_conditions(&json, model, values);
    cli_json_number(&json, "time", sal_exploration_get_span(session->exploration, model));
    cli_json_array(&json, "scenarios", CLI_JSON_INLINE);
    for (size_t i = 0; i < model->n_scenarios; i++)
        cli_json_string(&json, NULL, model->scenarios[i].name);
    cli_json_end(&json);
    cli_json_end(&json);
    return true;
}

const CliCommand cli_check_command = {
    .name = "check",
    .operand = "MODEL",
    .summary = N_("Check a model, and print its values and conditions (JSON)"),
    .example = "ipm-stages --set tau=3",
    .run = check_model,
};
