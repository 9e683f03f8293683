/* saltus-cli check: what a model holds, at the chosen values. */
#include "analysis/quantities/conditions.h"
#include "cli/json.h"
#include "cli/options.h"

static void print_comparisons(CliJson *json, const char *key, const SalTruth *truth)
{
    cli_json_array(json, key, CLI_JSON_LINES);
    for (size_t i = 0; i < truth->n_comparisons; i++) {
        const SalSides *comparison = &truth->comparisons[i];
        cli_json_object(json, NULL, CLI_JSON_INLINE);
        cli_json_number(json, "left", comparison->left);
        cli_json_string(json, "relation", sal_op_name(comparison->op));
        cli_json_number(json, "right", comparison->right);
        cli_json_boolean(json, "holds", comparison->holds);
        cli_json_end(json);
    }
    cli_json_end(json);
}

static void print_conditions(CliJson *json, const SalModel *model,
                             const SalExploration *exploration)
{
    const SalQuantitySpec spec = sal_quantity_spec(model, exploration, NULL, 0);
    g_autofree SalTruth *truths = g_new(SalTruth, model->n_conditions);
    cli_json_object(json, "conditions", CLI_JSON_LINES);
    for (size_t i = 0; i < model->n_conditions; i++) {
        truths[i] = sal_condition_evaluate(&spec, i);
        cli_json_boolean(json, model->conditions[i].name, truths[i].holds);
        if (truths[i].undefined)
            cli_note(_("A side of the condition %s has no value."), model->conditions[i].name);
        if (truths[i].is_estimated)
            cli_note(_("A side of the condition %s is only an estimate."),
                     model->conditions[i].name);
    }
    cli_json_end(json);

    cli_json_object(json, "comparisons", CLI_JSON_LINES);
    for (size_t i = 0; i < model->n_conditions; i++) {
        print_comparisons(json, model->conditions[i].name, &truths[i]);
        sal_truth_clear(&truths[i]);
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
    print_conditions(&json, model, session->exploration);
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
