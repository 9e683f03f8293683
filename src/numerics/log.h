/* A log of what an algorithm tries, and why it keeps or drops each guess or step. It is for
 * diagnosis: its lines are in English, and their wording is not promised to scripts. */
#pragma once

#include <glib.h>

/* `write` may be called from several threads at once. A NULL log takes nothing. */
typedef struct {
    void (*write)(void *data, const char *line);
    void *data;
} SalLog;

void sal_log(const SalLog *log, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* The same, with `state` appended as " at (1, 2.5)". */
void sal_log_at(const SalLog *log, const double *state, size_t n, const char *format, ...)
    G_GNUC_PRINTF(4, 5);
