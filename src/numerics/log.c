#include "numerics/log.h"

/* A longer state would bury the line. */
#define MAX_COMPONENTS 8

G_GNUC_PRINTF(4, 0)
static void write_line(const SalLog *log, const double *state, size_t n, const char *format,
                       va_list args)
{
    g_autoptr(GString) line = g_string_new(NULL);
    g_string_append_vprintf(line, format, args);
    for (size_t i = 0; i < MIN(n, MAX_COMPONENTS); i++)
        g_string_append_printf(line, i == 0 ? " at (%.9g" : ", %.9g", state[i]);
    if (n > 0)
        g_string_append(line, n > MAX_COMPONENTS ? ", …)" : ")");
    log->write(log->data, line->str);
}

void sal_log(const SalLog *log, const char *format, ...)
{
    if (log == NULL)
        return;
    va_list args;
    va_start(args, format);
    write_line(log, NULL, 0, format, args);
    va_end(args);
}

void sal_log_at(const SalLog *log, const double *state, size_t n, const char *format, ...)
{
    if (log == NULL)
        return;
    va_list args;
    va_start(args, format);
    write_line(log, state, n, format, args);
    va_end(args);
}
