/* saltus-cli convert: an XPPAUT file, or the model that a figure carries, in the model language. */
#include "cli/options.h"
#include "model/save.h"

static bool convert_model(CliSession *session, GError **error)
{
    g_autofree char *changed = NULL;
    if (cli_has(session, "scenario") || cli_has(session, "set") || cli_has(session, "tol"))
        changed = sal_save_exploration(session->model, session->exploration);
    g_string_append(cli_output_text(session->output),
                    changed != NULL ? changed : session->model->source);
    return true;
}

const CliCommand cli_convert_command = {
    .name = "convert",
    .operand = "MODEL",
    .summary = N_("Print a model, such as an XPPAUT file, in the model language"),
    .example = "lecar.ode -o lecar.saltus",
    .run = convert_model,
};
