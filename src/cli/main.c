/* saltus-cli: the mathematics of Saltus with no display. See docs/command-line.md. */
#include <glib/gi18n.h>
#include <signal.h>

#include "cli/command.h"
#include "config.h"
#include "model/startup.h"

enum {
    EXIT_DONE = 0,
    EXIT_ENDED_EARLY = 1,
    EXIT_REFUSED = 2,
};

#define COMMAND_ADDRESS(name) &cli_##name##_command,
static const CliCommand *const COMMANDS[] = {CLI_COMMANDS(COMMAND_ADDRESS)};

static char *describe_usage(void)
{
    GString *text = g_string_new(NULL);
    g_string_append_printf(text, "%s\n  saltus-cli SUBCOMMAND [MODEL] [OPTION…]\n\n%s\n\n%s\n",
                           _("Usage:"), _("Compute and draw systems that jump, with no display."),
                           _("Subcommands:"));
    for (size_t i = 0; i < G_N_ELEMENTS(COMMANDS); i++)
        g_string_append_printf(text, "  %-13s%s\n", COMMANDS[i]->name, _(COMMANDS[i]->summary));
    g_string_append_printf(
        text, "\n%s\n",
        _("MODEL is a .saltus, .ode or .tex file, a figure that Saltus exported, or a name from\n"
          "the gallery. “saltus-cli SUBCOMMAND --help” lists the options of a subcommand, and\n"
          "“saltus-cli --version” prints the version.\n"
          "\n"
          "Exit status: 0 done; 1 the computation ended early; 2 bad usage or a bad file."));
    return g_string_free(text, FALSE);
}

static bool print_text(const char *text, GError **error)
{
    CliOutput *output = cli_output_open(NULL, error);
    g_string_append(cli_output_text(output), text);
    const bool is_printed = cli_output_commit(output, error);
    cli_output_free(output);
    return is_printed;
}

static bool run_command(const CliCommand *command, const char *const *args, GError **error)
{
    g_autofree char *name = g_strconcat("saltus-cli ", command->name, NULL);
    g_set_prgname(name);
    g_autoptr(CliSession) session = cli_session_new(command, args, error);
    if (session == NULL)
        return false;

    g_autoptr(GError) fault = NULL;
    const bool is_done = command->run(session, &fault);
    const bool has_result = is_done || g_error_matches(fault, CLI_ERROR, CLI_ERROR_ENDED_EARLY);
    if (has_result && session->output != NULL && !cli_output_commit(session->output, error))
        return false;
    if (!is_done)
        g_propagate_error(error, g_steal_pointer(&fault));
    return is_done;
}

/* `args` begins after the program's name, and is not empty. */
static bool dispatch(const char *const *args, GError **error)
{
    const bool wants_help =
        g_strv_contains((const char *[]){"help", "--help", "-h", NULL}, args[0]);
    if (g_str_equal(args[0], "--version"))
        return print_text("saltus-cli " SAL_VERSION "\n", error);
    if (wants_help && args[1] == NULL) {
        g_autofree char *usage = describe_usage();
        return print_text(usage, error);
    }

    const char *const help_args[] = {args[1], "--help", NULL};
    const char *const *command_args = wants_help ? help_args : args;
    for (size_t i = 0; i < G_N_ELEMENTS(COMMANDS); i++)
        if (g_str_equal(command_args[0], COMMANDS[i]->name) ||
            g_strcmp0(command_args[0], COMMANDS[i]->other_name) == 0)
            return run_command(COMMANDS[i], command_args, error);
    g_autofree char *name = g_filename_display_name(command_args[0]);
    return cli_refuse(error, _("There is no subcommand “%s”. See “saltus-cli --help”."), name);
}

static int report(const GError *error)
{
    if (g_error_matches(error, CLI_ERROR, CLI_ERROR_CLOSED))
        return EXIT_ENDED_EARLY;
    /* Editors know FILE:LINE:COLUMN only at the beginning of a line. */
    if (g_error_matches(error, SAL_MODEL_ERROR, SAL_MODEL_ERROR_INVALID))
        g_printerr("%s\n", error->message);
    else
        cli_note("%s", error->message);
    return g_error_matches(error, CLI_ERROR, CLI_ERROR_ENDED_EARLY) ? EXIT_ENDED_EARLY
                                                                    : EXIT_REFUSED;
}

int main(int argc, char **argv)
{
    sal_startup();
    signal(SIGXFSZ, SIG_IGN); /* so that a limit on file size is an error like a full disk */

    if (argc < 2) {
        g_autofree char *usage = describe_usage();
        g_printerr("%s", usage);
        return EXIT_REFUSED;
    }
    g_autoptr(GError) error = NULL;
    return dispatch((const char *const *)argv + 1, &error) ? EXIT_DONE : report(error);
}
