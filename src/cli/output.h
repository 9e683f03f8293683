/* What a subcommand prints. Rows leave whole and soon, so memory is bounded, a reader of a pipe
 * need not wait, and an interrupted program leaves no half row. */
#pragma once

#include "cli/error.h"
#include "model/csv-header.h"

/* Some gigabytes of CSV. A request for more is taken for a slip of the finger. */
#define CLI_MAX_ROWS 100000000

typedef struct CliOutput CliOutput;

/* See cli/destination.h for `path`. */
CliOutput *cli_output_open(const char *path, GError **error);
void cli_output_free(CliOutput *output);

/* Sends the rest and puts the file in place. Reports any earlier failure to write. */
bool cli_output_commit(CliOutput *output, GError **error);

/* What has not been sent yet. Append to it freely. */
GString *cli_output_text(CliOutput *output);

/* Prints the first row of a CSV table, and frees `header`. */
void cli_output_header(CliOutput *output, SalCsvHeader *header);

/* The cells of a CSV row. NaN, or NULL for `values`, gives empty cells. A word is `head` and `tail`
 * together, and needs no quotes, since names hold no punctuation. */
void cli_output_number(CliOutput *output, double value);
void cli_output_numbers(CliOutput *output, const double *values, size_t n);
void cli_output_word(CliOutput *output, const char *head, const char *tail);

/* False when there is no point in going on: cli_output_commit() will say why. */
bool cli_output_end_row(CliOutput *output);

/* Shows a line of progress, if standard error is a terminal. Cheap enough to call for each row. */
void cli_output_show_progress(CliOutput *output, double fraction);
void cli_output_hide_progress(CliOutput *output);
