/* The ways in which a subcommand fails. A model's own errors (SAL_MODEL_ERROR) pass through too. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define CLI_ERROR (cli_error_quark())
GQuark cli_error_quark(void);

typedef enum {
    CLI_ERROR_REFUSED,     /* bad usage, or a file that cannot be written: status 2 */
    CLI_ERROR_ENDED_EARLY, /* what was printed stands: status 1 */
    CLI_ERROR_CLOSED,      /* the reader has left, so there is nobody to tell: status 1 */
} CliError;

/* Both set `error` and return false. */
bool cli_refuse(GError **error, const char *format, ...) G_GNUC_PRINTF(2, 3);
bool cli_end_early(GError **error, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Prints a line on stderr, after the program's name. */
void cli_note(const char *format, ...) G_GNUC_PRINTF(1, 2);
