#include "cli/output.h"

#include <glib/gi18n.h>
#include <math.h>
#include <unistd.h>

#include "cli/destination.h"
#include "model/decimal.h"

#define SEND_BYTES 65536
#define SEND_INTERVAL (G_USEC_PER_SEC / 10)

struct CliOutput {
    CliDestination *destination;
    GString *text;
    GError *failure;
    size_t n_cells; /* in this row */
    size_t n_rows;
    gint64 began, sent;

    bool has_terminal;
    bool progress_is_shown;
    double progress; /* from 0 to 1 */
};

CliOutput *cli_output_open(const char *path, GError **error)
{
    CliDestination *destination = cli_destination_open(path, error);
    if (destination == NULL)
        return NULL;
    CliOutput *self = g_new0(CliOutput, 1);
    self->destination = destination;
    self->text = g_string_new(NULL);
    self->began = self->sent = g_get_monotonic_time();
    self->has_terminal = isatty(STDERR_FILENO) && g_strcmp0(g_getenv("TERM"), "dumb") != 0;
    return self;
}

void cli_output_free(CliOutput *output)
{
    cli_output_hide_progress(output);
    cli_destination_free(output->destination);
    g_string_free(output->text, TRUE);
    g_clear_error(&output->failure);
    g_free(output);
}

static void erase_progress(CliOutput *self)
{
    if (self->progress_is_shown)
        g_printerr("\r\033[K");
    self->progress_is_shown = false;
}

static void draw_progress(CliOutput *self)
{
    const double elapsed = (double)(self->sent - self->began) / G_USEC_PER_SEC;
    const unsigned left = (unsigned)fmin(ceil(elapsed * (1 / self->progress - 1)), G_MAXINT);
    g_autofree char *clock =
        g_strdup_printf("%u:%02u:%02u", left / 3600, left / 60 % 60, left % 60);
    /* Translators: progress, such as "12% done, 0:01:20 left" */
    g_printerr(_("%u%% done, %s left"), (unsigned)(100 * self->progress), clock);
    self->progress_is_shown = true;
}

/* The rows may be going to the same terminal, so the progress steps aside for them. */
static void send_text(CliOutput *self)
{
    erase_progress(self);
    if (self->failure == NULL)
        cli_destination_write(self->destination, self->text->str, self->text->len, &self->failure);
    g_string_truncate(self->text, 0);
    self->sent = g_get_monotonic_time();
    if (self->has_terminal && self->progress > 0 && self->progress < 1)
        draw_progress(self);
}

bool cli_output_commit(CliOutput *output, GError **error)
{
    cli_output_hide_progress(output);
    send_text(output);
    if (output->failure != NULL) {
        g_propagate_error(error, g_steal_pointer(&output->failure));
        return false;
    }
    if (!cli_destination_commit(output->destination, error))
        return false;
    return output->n_rows <= CLI_MAX_ROWS + 1 ||
           cli_end_early(error, _("The output was cut off at its limit of %d rows."), CLI_MAX_ROWS);
}

GString *cli_output_text(CliOutput *output)
{
    return output->text;
}

static void begin_cell(CliOutput *self)
{
    if (self->n_cells++ > 0)
        g_string_append_c(self->text, ',');
}

void cli_output_number(CliOutput *output, double value)
{
    begin_cell(output);
    if (!isnan(value))
        sal_decimal_append(output->text, value);
}

void cli_output_numbers(CliOutput *output, const double *values, size_t n)
{
    for (size_t i = 0; i < n; i++)
        cli_output_number(output, values != NULL ? values[i] : NAN);
}

void cli_output_word(CliOutput *output, const char *head, const char *tail)
{
    begin_cell(output);
    g_string_append(output->text, head);
    g_string_append(output->text, tail);
}

void cli_output_header(CliOutput *output, SalCsvHeader *header)
{
    sal_csv_header_finish(header, output->text);
    cli_output_end_row(output);
}

bool cli_output_end_row(CliOutput *output)
{
    g_string_append_c(output->text, '\n');
    output->n_cells = 0;
    if (output->text->len >= SEND_BYTES || g_get_monotonic_time() - output->sent > SEND_INTERVAL)
        send_text(output);
    /* The header is not counted. */
    return ++output->n_rows <= CLI_MAX_ROWS + 1 && output->failure == NULL;
}

void cli_output_show_progress(CliOutput *output, double fraction)
{
    output->progress = fraction;
    if (output->has_terminal && g_get_monotonic_time() - output->sent > SEND_INTERVAL)
        send_text(output);
}

void cli_output_hide_progress(CliOutput *output)
{
    erase_progress(output);
    output->progress = 0;
}
