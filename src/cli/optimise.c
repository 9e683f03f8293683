/* saltus-cli optimise: the best value of a quantity that can be found within ranges. */
#include "analysis/quantities/optimum.h"
#include "cli/json.h"
#include "cli/readings.h"

static bool read_objective(const CliSession *session, const SalQuantity **quantity, bool *maximises,
                           GError **error)
{
    static const char *const options[] = {"minimise", "minimize", "maximise", "maximize"};
    const char *given = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(options); i++) {
        if (!cli_has(session, options[i]))
            continue;
        if (given != NULL) {
            cli_check_apart(session, given, options[i], error);
            return false;
        }
        given = options[i];
        *maximises = g_str_has_prefix(given, "max");
    }
    if (given != NULL)
        return cli_read_quantity(session, given, quantity, error);
    cli_refuse(error, _("Name a quantity with --minimise NAME or --maximise NAME."));
    return false;
}

static bool read_conditions(const CliSession *session, GArray *conditions, GError **error)
{
    g_auto(GStrv) names = cli_get_words(session, "subject-to");
    for (char **name = names; *name != NULL; name++) {
        size_t index = 0;
        if (!cli_read_condition(session, "subject-to", *name, &index, error))
            return false;
        g_array_append_val(conditions, index);
    }
    return true;
}

static void print_optimum(const CliSession *session, const SalOptimumSpec *goal,
                          const SalOptimum *optimum)
{
    CliJson json = {.text = cli_output_text(session->output)};
    cli_json_object(&json, NULL, CLI_JSON_LINES);
    cli_json_string(&json, "status", optimum->is_feasible ? "done" : "infeasible");
    if (optimum->is_feasible) {
        cli_json_object(&json, "best", CLI_JSON_INLINE);
        for (size_t k = 0; k < goal->n_axes; k++)
            cli_json_number(&json, sal_model_slot_name(session->model, goal->axes[k].slot),
                            optimum->best[k]);
        cli_json_end(&json);
    } else {
        cli_json_string(&json, "best", NULL);
    }
    cli_json_number(&json, "value", optimum->is_feasible ? optimum->reading.value : NAN);
    cli_json_boolean(&json, "on_boundary", optimum->on_boundary);
    cli_json_boolean(&json, "on_condition", optimum->on_condition);
    cli_json_boolean(&json, "on_cliff", optimum->on_cliff);
    cli_json_number(&json, "evaluations", optimum->n_evaluations);
    cli_json_end(&json);
}

static bool optimise(CliSession *session, GError **error)
{
    const SalQuantity *quantity = NULL;
    SalOptimumSpec goal = {.progress = cli_show_progress, .data = session->output};
    g_autoptr(GArray) conditions = g_array_new(FALSE, FALSE, sizeof(size_t));
    SalQuantitySpec spec;
    if (!read_objective(session, &quantity, &goal.maximises, error) ||
        !cli_get_quantity_spec(session, &quantity->expr, 1, &spec, error) ||
        !cli_get_box(session, SAL_MAX_OPTIMISED, goal.axes, &goal.n_axes, error) ||
        !read_conditions(session, conditions, error))
        return false;
    if (goal.n_axes == 0)
        return cli_refuse(error, _("Choose what may change with --vary P=LO:HI."));
    goal.conditions = (const size_t *)conditions->data;
    goal.n_conditions = conditions->len;

    SalOptimum optimum;
    sal_optimum_find(&spec, &goal, &optimum, NULL);
    cli_output_hide_progress(session->output);
    print_optimum(session, &goal, &optimum);
    cli_note_census(session->model, quantity->name, &optimum.census, optimum.n_evaluations);
    if (!optimum.is_feasible)
        return cli_end_early(
            error, _("No point was found at which %s has a value and the conditions hold."),
            quantity->name);
    g_autofree char *place = sal_optimum_describe_place(&optimum);
    if (place != NULL)
        cli_note(_("This is the best point found. %s"), place);
    return true;
}

const CliCommand cli_optimise_command = {
    .name = "optimise",
    .other_name = "optimize",
    .operand = "MODEL",
    .summary = N_("Search ranges for the best value of a quantity (JSON)"),
    .example = "holling3-threshold --maximise income --vary h=0.22:0.45",
    .options =
        (const CliOption[]){
            {"minimise", "NAME", N_("Make this quantity as small as possible")},
            {"maximise", "NAME", N_("Make this quantity as large as possible")},
            {"minimize", "NAME", N_("The same as --minimise")},
            {"maximize", "NAME", N_("The same as --maximise")},
            {"vary", "P=LO:HI", N_("What may change, and within which range (up to six times)")},
            {"subject-to", "CONDITION", N_("A condition of the model that must hold (repeatable)")},
            CLI_OPTION_TO,
            CLI_OPTION_THREADS,
            {NULL},
        },
    .run = optimise,
};
